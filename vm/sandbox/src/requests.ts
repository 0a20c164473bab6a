// Sandbox's arguments as the addon's requests.

import { type Cell, type TupleItem, serializeTuple } from '@ton/core';
import type {
  BlockId,
  ExecutorGetMethodArgs,
  ExecutorRunTickTockArgs,
  ExecutorRunTransactionArgs,
  ExecutorVerbosity,
  PrevBlocksInfo,
} from '@ton/sandbox';

import type { MethodRequest, TransactionRequest } from './addon';

/** The arguments of a transaction of either kind. */
export type TransactionArgs = ExecutorRunTransactionArgs | ExecutorRunTickTockArgs;

const VERBOSITY: Record<ExecutorVerbosity, number> = {
  short: 0,
  full: 1,
  full_location: 2,
  full_location_gas: 3,
  full_location_stack: 4,
  full_location_stack_verbose: 5,
};

const STACK_DEPTH_BITS = 24;

/** Cells never change, and the same code and libraries come with call after call. */
const bags = new WeakMap<Cell, string>();

/** A bag of cells in base64. */
export function toBag(cell: Cell): string {
  let bag = bags.get(cell);
  if (bag === undefined) {
    bag = cell.toBoc({ idx: false, crc32: false }).toString('base64');
    bags.set(cell, bag);
  }
  return bag;
}

export function transactionRequest(args: TransactionArgs): TransactionRequest {
  return {
    setting: {
      verbosity: VERBOSITY[args.verbosity],
      debug: args.debugEnabled,
      now: args.now,
      seed: (args.randomSeed ?? Buffer.alloc(32)).toString('hex'),
      libraries: args.libs ? toBag(args.libs) : undefined,
      previousBlocks: args.prevBlocksInfo && previousBlocksBag(args.prevBlocksInfo),
    },
    lt: args.lt.toString(),
    ignoreSignatures: args.ignoreChksig,
    shardAccount: args.shardAccount,
    input: 'message' in args ? { message: toBag(args.message) } : args.which,
  };
}

export function methodRequest(args: ExecutorGetMethodArgs): MethodRequest {
  const extraCurrencies = Object.entries(args.extraCurrency ?? {}).map(([id, amount]) => `${id}=${amount}`);
  return {
    setting: {
      verbosity: VERBOSITY[args.verbosity],
      debug: args.debugEnabled,
      now: args.unixTime,
      seed: args.randomSeed.toString('hex'),
      libraries: args.libs ? toBag(args.libs) : undefined,
      previousBlocks: args.prevBlocksInfo && previousBlocksBag(args.prevBlocksInfo),
    },
    code: toBag(args.code),
    data: toBag(args.data),
    address: args.address.toRawString(),
    balance: args.balance.toString(),
    extraCurrencies: extraCurrencies.join(' '),
    gasLimit: args.gasLimit.toString(),
    method: args.methodId,
    stack: toBag(serializeTuple(args.stack)),
  };
}

/** An integer in decimal, or a tuple of such. */
type Numbers = string | Numbers[];

/** The entry of c7: the latest blocks, the last key block, and perhaps every hundredth block. */
export function previousBlocks(info: PrevBlocksInfo): Numbers {
  const hash = (bytes: Buffer) => BigInt(`0x${bytes.toString('hex')}`);
  const name = (block: BlockId) =>
    [block.workchain, block.shard, block.seqno, hash(block.rootHash), hash(block.fileHash)].map(String);
  const hundredths = info.lastMcBlocks100 ? [info.lastMcBlocks100.map(name)] : [];
  return [info.lastMcBlocks.map(name), name(info.prevKeyBlock), ...hundredths];
}

function toItem(numbers: Numbers): TupleItem {
  if (Array.isArray(numbers)) {
    return { type: 'tuple', items: numbers.map(toItem) };
  }
  return { type: 'int', value: BigInt(numbers) };
}

/** A `VmStackValue` is what a stack of one value holds after its depth and its empty rest. */
function previousBlocksBag(info: PrevBlocksInfo): string {
  const stack = serializeTuple([toItem(previousBlocks(info))]).beginParse();
  stack.skip(STACK_DEPTH_BITS).loadRef();
  return toBag(stack.asCell());
}
