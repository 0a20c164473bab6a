// A call and its result, opened once for both kinds of recording.

import {
  Address,
  Cell,
  Dictionary,
  type Message,
  type ShardAccount,
  type Transaction,
  loadMessage,
  loadShardAccount,
  loadTransaction,
} from '@ton/core';
import type { ExecutorEmulationResult, ExecutorGetMethodArgs, ExecutorGetMethodResult } from '@ton/sandbox';

import { addon, nativeConfig } from '../addon';
import { type TransactionArgs, methodRequest } from '../requests';

/** A stack value as the batch protocol writes it. */
export type BatchValue =
  | null
  | string
  | BatchValue[]
  | { cell: string }
  | { slice: string }
  | { builder: string }
  | { cont: true };

export interface TransactionCall {
  args: TransactionArgs;
  address: Address;
  /** A tick or a tock has none. */
  message?: Message;
  before: ShardAccount;
  outcome: Made | Rejected;
}

export interface Made {
  transaction: Transaction;
  transactionBag: string;
  after: ShardAccount;
  afterBag: string;
}

export interface Rejected {
  /** Unknown where Sandbox reports 0, which it does both when no code ran and when the code ended well. */
  exitCode?: number;
}

export interface GetMethodCall {
  args: ExecutorGetMethodArgs;
  /** The fields of a `run` request but its libraries. The method's number is on top of the stack. */
  request: { code: string; data: string; stack: BatchValue[]; c7: BatchValue[] };
  result: BatchValue[];
  exitCode: number;
  gasUsed: number;
}

/** The words with which an external message is refused before any code runs. */
const NOT_IMPORTED = 'inbound external message rejected';

/** Nothing, if the call failed for another cause than a rejected message: the network has no such event. */
export function readTransaction(args: TransactionArgs, { result }: ExecutorEmulationResult): TransactionCall | undefined {
  let outcome: Made | Rejected;
  if (result.success) {
    outcome = {
      transaction: loadTransaction(Cell.fromBase64(result.transaction).beginParse()),
      transactionBag: result.transaction,
      after: openAccount(result.shardAccount),
      afterBag: result.shardAccount,
    };
  } else if (result.vmResults) {
    outcome = { exitCode: result.vmResults.vmExitCode || undefined };
  } else if (result.error.startsWith(NOT_IMPORTED)) {
    outcome = {};
  } else {
    return undefined;
  }
  const before = openAccount(args.shardAccount);
  const message = 'message' in args ? loadMessage(args.message.beginParse()) : undefined;
  const address = before.account?.addr ?? message?.info.dest;
  return Address.isAddress(address) ? { args, address, message, before, outcome } : undefined;
}

export function readGetMethod(args: ExecutorGetMethodArgs, { output }: ExecutorGetMethodResult): GetMethodCall | undefined {
  if (!output.success) {
    return undefined;
  }
  const description = addon.describeGetMethod(nativeConfig(args.config), JSON.stringify(methodRequest(args)), output.stack);
  const { request, result }: Pick<GetMethodCall, 'request' | 'result'> = JSON.parse(description);
  return { args, request, result, exitCode: output.vm_exit_code, gasUsed: Number(output.gas_used) };
}

function openAccount(bag: string): ShardAccount {
  return loadShardAccount(Cell.fromBase64(bag).beginParse());
}

export function listLibraries(dictionary: Cell | null | undefined): Cell[] {
  if (!dictionary || dictionary.bits.length === 0) {
    return [];
  }
  return Dictionary.loadDirect(Dictionary.Keys.BigUint(256), Dictionary.Values.Cell(), dictionary).values();
}
