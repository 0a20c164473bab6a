// A file of batch cases: a request of the batch protocol on each line, with the reply to expect.

import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

import type { Cell } from '@ton/core';

import { previousBlocks, toBag } from '../requests';
import { type BatchValue, type GetMethodCall, type TransactionCall, listLibraries } from './calls';

const FORMAT = 1;
/** A longer bag is written once, and then named. */
const LONGEST_INLINE_BAG = 500;

export class Cases {
  private readonly names = new Map<string, string>();
  private count = 0;

  constructor(private readonly path: string) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, '');
    this.write({ define: 'format', value: FORMAT });
  }

  addTransaction(title: string, { args, address, outcome }: TransactionCall): void {
    const request = {
      op: 'transact',
      config: this.share(args.config),
      address: address.toRawString(),
      account: args.shardAccount,
      ...('message' in args ? { message: toBag(args.message) } : { tick_tock: args.which }),
      now: args.now,
      lt: args.lt.toString(),
      seed: args.randomSeed?.toString('hex'),
      libraries: this.shareLibraries(args.libs),
      prev_blocks: args.prevBlocksInfo && previousBlocks(args.prevBlocksInfo),
      ignore_signatures: args.ignoreChksig,
    };
    if ('transaction' in outcome) {
      this.add(title, request, { transaction: outcome.transactionBag, account: outcome.afterBag });
    } else {
      this.add(title, request, { rejected: true, exit: outcome.exitCode });
    }
  }

  addGetMethod(title: string, call: GetMethodCall): void {
    const request = {
      op: 'run',
      ...call.request,
      code: this.share(call.request.code),
      c7: this.shareCells(call.request.c7),
      libraries: this.shareLibraries(call.args.libs),
    };
    this.add(title, request, { exit: call.exitCode, gas: call.gasUsed, stack: call.result });
  }

  private add(title: string, request: object, expect: object): void {
    this.count += 1;
    this.write({ id: `${title}/${this.count}`, request, expect });
  }

  private shareLibraries(dictionary: Cell | null | undefined): string[] {
    return listLibraries(dictionary).map((library) => this.share(toBag(library)));
  }

  private shareCells(value: BatchValue): BatchValue {
    if (Array.isArray(value)) {
      return value.map((item) => this.shareCells(item));
    }
    return typeof value === 'object' && value !== null && 'cell' in value ? { cell: this.share(value.cell) } : value;
  }

  private share(bag: string): string {
    if (bag.length <= LONGEST_INLINE_BAG) {
      return bag;
    }
    let name = this.names.get(bag);
    if (name === undefined) {
      name = `bag-${this.names.size + 1}`;
      this.names.set(bag, name);
      this.write({ define: name, value: bag });
    }
    return `@${name}`;
  }

  private write(line: object): void {
    appendFileSync(this.path, `${JSON.stringify(line)}\n`);
  }
}
