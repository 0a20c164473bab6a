// One test as words of fift-test's chain.
//
// The recorder follows what that chain will hold. A message that it has in flight is simply delivered, so cascades stay
// whole. Whatever else Sandbox shows (a new message, an account that the test edited or restored) is put there first.

import { type Address, type Cell, type Message, type ShardAccount, beginCell, storeShardAccount } from '@ton/core';
import { type PrevBlocksInfo, createShardAccount } from '@ton/sandbox';

import { previousBlocks, toBag } from '../requests';
import { type BatchValue, type GetMethodCall, type Made, type TransactionCall, listLibraries } from './calls';
import { namesOf } from './names';
import { Script } from './script';

/** What the replaying chain holds after the lines written so far. */
class ChainModel {
  /** By raw address. */
  readonly accounts = new Map<string, { bag: string; state: ShardAccount }>();
  /** In the order of delivery. */
  readonly inFlight: string[] = [];
  readonly libraries = new Set<string>();
  readonly named = new Set<string>();
  /** The last argument of each word that sets something. */
  readonly settings = new Map<string, string>([['check-signatures', 'true']]);
}

export class Replay {
  private readonly script: Script;
  private chain = new ChainModel();

  constructor(stem: string, title: string) {
    this.script = new Script(stem, title);
  }

  addTransaction({ args, address, message, before, outcome }: TransactionCall): void {
    const libraries = listLibraries(args.libs);
    const isNext = message !== undefined && this.chain.inFlight[0] === identify(message);
    const hasVanished = !before.account && this.chain.accounts.get(address.toRawString())?.state.account;
    // No word takes back a message, an account or a library.
    if ((!isNext && this.chain.inFlight.length > 0) || hasVanished || this.hasLibrariesBeyond(libraries)) {
      this.startAfresh();
    }
    const isInFlight = this.chain.inFlight.shift() !== undefined;
    if (!isInFlight) {
      this.script.step('');
    }
    this.setNetwork(args, libraries, args.now);
    this.set('check-signatures', `${!args.ignoreChksig}`);
    this.set('set-seed', `0x${BigInt(`0x${args.randomSeed?.toString('hex') ?? 0}`).toString(16)}`);
    const contract = this.contract(address);
    this.putAccount(address, before, args.shardAccount);

    if (!('message' in args)) {
      this.script.step(`${contract} ${args.which}`);
    } else if (isInFlight) {
      this.script.step(`${args.lt} set-lt step`);
    } else {
      this.script.step(`${this.script.cell('message', toBag(args.message))} post-raw  ${args.lt} set-lt step`);
    }

    if (!('transaction' in outcome)) {
      this.script.step(outcome.exitCode === undefined ? 'expect-rejected' : `${outcome.exitCode} expect-exit`);
    } else if (message === undefined) {
      // The word has run the whole cascade, which Sandbox is about to show one message at a time.
      this.script.step(expectComputePhase(outcome).join('  '));
      this.startAfresh();
    } else {
      this.noteTransaction(address, outcome);
    }
  }

  addGetMethod({ args, request, result, exitCode }: GetMethodCall): void {
    const parameters = request.stack.slice(0, -1);
    if (!parameters.every(hasLiteral)) {
      this.script.step(`// Get-method ${args.methodId} is left out: Fift has no literal for one of its arguments.`);
      return;
    }
    const libraries = listLibraries(args.libs);
    if (this.hasLibrariesBeyond(libraries)) {
      this.startAfresh();
    }
    this.setNetwork(args, libraries, args.unixTime);
    this.putStateOf(args);

    const pushes = parameters.map((value) => this.literal(value));
    this.script.step([...pushes, pushes.length, this.contract(args.address), args.methodId, 'get'].join(' '));
    if (exitCode !== 0 && exitCode !== 1) {
      this.script.step(`${exitCode} expect-exit`);
    } else if (result.length > 0) {
      const checks = result.map((value) => (hasLiteral(value) ? `${this.literal(value)} expect=` : 'drop'));
      this.script.step(checks.reverse().join('  '));
    }
  }

  private noteTransaction(address: Address, made: Made): void {
    const balance = made.after.account?.storage.balance.coins ?? 0n;
    this.script.step([...expectComputePhase(made), `${this.contract(address)} balance ${balance} expect=`].join('  '));
    this.hold(address, made.after, made.afterBag);
    const sent = made.transaction.outMessages.values().filter((message) => message.info.type === 'internal');
    this.chain.inFlight.push(...sent.map(identify));
  }

  private startAfresh(): void {
    this.script.step('empty-chain restore-chain');
    this.chain = new ChainModel();
  }

  private hasLibrariesBeyond(wanted: Cell[]): boolean {
    const bags = wanted.map(toBag);
    return [...this.chain.libraries].some((bag) => !bags.includes(bag));
  }

  private setNetwork(args: { config: string; prevBlocksInfo?: PrevBlocksInfo }, libraries: Cell[], now: number): void {
    this.set('set-config', this.script.sharedFile('config', args.config));
    this.set('set-previous-blocks', this.literal(args.prevBlocksInfo ? previousBlocks(args.prevBlocksInfo) : null));
    this.set('set-now', `${now}`);
    for (const bag of libraries.map(toBag)) {
      if (!this.chain.libraries.has(bag)) {
        this.chain.libraries.add(bag);
        this.script.step(`${this.loadCode('library', bag)} add-library drop`);
      }
    }
  }

  private set(word: string, argument: string): void {
    if (this.chain.settings.get(word) !== argument) {
      this.chain.settings.set(word, argument);
      this.script.step(`${argument} ${word}`);
    }
  }

  /** The constant that holds an address, whose name the account also gets in reports. */
  private contract(address: Address): string {
    const constant = this.script.constant(`@${namesOf(address).account}`, `"${address.toRawString()}" $>address`);
    if (!this.chain.named.has(constant)) {
      this.chain.named.add(constant);
      this.script.step(`${constant} "${constant.slice(1)}" named drop`);
    }
    return constant;
  }

  /** Code that comes from a file has that file's name in coverage and in profiles. */
  private loadCode(name: string, bag: string): string {
    return this.script.constant('code', `${this.script.sharedFile(name, bag)} load-code`);
  }

  private putAccount(address: Address, state: ShardAccount, bag: string): void {
    const held = this.chain.accounts.get(address.toRawString());
    if (!state.account || held?.bag === bag) {
      return;
    }
    this.hold(address, state, bag);
    this.script.step(`${this.script.cell('account', bag)} load-account drop`);
  }

  private hold(address: Address, state: ShardAccount, bag: string): void {
    this.chain.accounts.set(address.toRawString(), { bag, state });
    const life = state.account?.storage.state;
    if (life?.type === 'active' && life.state.code && !life.state.code.isExotic) {
      this.loadCode(namesOf(address).code, toBag(life.state.code));
    }
  }

  /** A get-method is given code, data and a balance, and not the account that they are from. */
  private putStateOf({ address, code, data, balance }: GetMethodCall['args']): void {
    const storage = this.chain.accounts.get(address.toRawString())?.state.account?.storage;
    const held = storage?.state.type === 'active' ? storage.state.state : undefined;
    if (storage?.balance.coins !== balance || !held?.code?.equals(code) || !held.data?.equals(data)) {
      const state = createShardAccount({ address, code, data, balance });
      this.putAccount(address, state, toBag(beginCell().store(storeShardAccount(state)).endCell()));
    }
  }

  private literal(value: BatchValue): string {
    if (value === null || typeof value === 'string') {
      return `${value}`;
    }
    if (Array.isArray(value)) {
      return [...value.map((item) => this.literal(item)), value.length, 'tuple'].join(' ');
    }
    if ('slice' in value) {
      return `${this.script.cell('cell', value.slice)} <s`;
    }
    if ('builder' in value) {
      return `<b ${this.script.cell('cell', value.builder)} <s s,`;
    }
    return 'cell' in value ? this.script.cell('cell', value.cell) : 'null';
  }
}

/** Whether Fift can write the value: it holds no NaN and no continuation. */
function hasLiteral(value: BatchValue): boolean {
  if (Array.isArray(value)) {
    return value.every(hasLiteral);
  }
  return value === null || (typeof value === 'string' ? value !== 'NaN' : !('cont' in value));
}

/** Sandbox writes a message anew before delivering it, so its hash may not be that of the one sent. */
function identify({ info, body }: Message): string {
  const origin = info.type === 'internal' ? `${info.src} ${info.createdLt} ${info.value.coins}` : 'outside';
  return `${origin} ${info.dest} ${body.hash().toString('hex')}`;
}

function expectComputePhase({ transaction: { description } }: Made): string[] {
  if (!('computePhase' in description) || description.computePhase.type !== 'vm') {
    return [];
  }
  return [`${description.computePhase.exitCode} expect-exit`, `${description.computePhase.gasUsed} expect-gas`];
}
