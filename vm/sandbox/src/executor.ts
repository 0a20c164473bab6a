import { randomFillSync } from 'node:crypto';

import type {
  Executor,
  ExecutorEmulationResult,
  ExecutorGetMethodArgs,
  ExecutorGetMethodResult,
  ExecutorRunTickTockArgs,
  ExecutorRunTransactionArgs,
  IExecutor,
} from '@ton/sandbox';

import { addon, nativeConfig } from './addon';
import { compareGetMethod, compareTransaction } from './compare';
import { recordGetMethod, recordTransaction } from './record';
import { type TransactionArgs, methodRequest, transactionRequest } from './requests';
import { checkVersion } from './support';
import { createWasmExecutor } from './wasm';

/** What to do besides running. Each costs time, and is off by default. */
export interface Options {
  /** Runs every call on Sandbox's own engine too, and fails the test on any difference. */
  compare?: boolean;
  /** A folder in which to write each test as a `.test.fif` that replays it, and its calls as batch cases. */
  record?: string;
}

const SEED_BYTES = 32;
/** A contract sees only a hash of the seed, so this many random bytes are enough, and they keep replays readable. */
const RANDOM_SEED_BYTES = 8;

checkVersion();

/** Sandbox's executor, on fift-test's machine: `Blockchain.create({ executor: await FiftExecutor.create() })`. */
export class FiftExecutor implements IExecutor {
  private previous?: TransactionArgs;

  private constructor(
    private readonly wasm: Executor | undefined,
    private readonly recordIn: string | undefined,
  ) {}

  /** An executor for one `Blockchain`. */
  static async create(options: Options = {}): Promise<FiftExecutor> {
    return new FiftExecutor(options.compare ? await createWasmExecutor() : undefined, options.record);
  }

  async runGetMethod(args: ExecutorGetMethodArgs): Promise<ExecutorGetMethodResult> {
    const request = JSON.stringify(methodRequest(args));
    const result: ExecutorGetMethodResult = JSON.parse(addon.runGetMethod(nativeConfig(args.config), request));
    if (this.recordIn !== undefined) {
      recordGetMethod(this.recordIn, args, result);
    }
    if (this.wasm) {
      await compareGetMethod(this.wasm, args, result);
    }
    return result;
  }

  async runTransaction(args: ExecutorRunTransactionArgs): Promise<ExecutorEmulationResult> {
    return this.transact(args);
  }

  async runTickTock(args: ExecutorRunTickTockArgs): Promise<ExecutorEmulationResult> {
    return this.transact(args);
  }

  /** The revision of TON whose results this executor gives. */
  getVersion(): { commitHash: string; commitDate: string } {
    const version: { emulatorLibCommitHash: string; emulatorLibCommitDate: string } = JSON.parse(addon.version());
    return { commitHash: version.emulatorLibCommitHash, commitDate: version.emulatorLibCommitDate };
  }

  private async transact(given: TransactionArgs): Promise<ExecutorEmulationResult> {
    const args = this.complete(given);
    const request = JSON.stringify(transactionRequest(args));
    const result: ExecutorEmulationResult = JSON.parse(addon.runTransaction(nativeConfig(args.config), request));
    if (this.recordIn !== undefined) {
      recordTransaction(this.recordIn, args, result);
    }
    if (this.wasm) {
      await compareTransaction(this.wasm, args, result);
    }
    return result;
  }

  /**
   * Fills in what Sandbox's own executor would, so that both engines and a recording get the same inputs. It keeps
   * what a call leaves out until the configuration or the verbosity changes, and draws a seed for one of all zeros.
   */
  private complete(args: TransactionArgs): TransactionArgs {
    const isSameEmulator = this.previous?.config === args.config && this.previous.verbosity === args.verbosity;
    const kept = isSameEmulator ? this.previous : undefined;
    const seed = args.randomSeed ?? kept?.randomSeed;
    this.previous = {
      ...args,
      libs: args.libs ?? kept?.libs ?? null,
      prevBlocksInfo: args.prevBlocksInfo ?? kept?.prevBlocksInfo,
      randomSeed: seed?.some((byte) => byte !== 0) ? seed : randomSeed(),
    };
    return this.previous;
  }
}

function randomSeed(): Buffer {
  return randomFillSync(Buffer.alloc(SEED_BYTES), SEED_BYTES - RANDOM_SEED_BYTES);
}
