import { Executor } from '@ton/sandbox';

import { installCellCache } from './cells';
import { installCrypto } from './crypto';
import { FiftExecutor, type Options } from './executor';
import { checkSameSandbox } from './support';
import { createWasmExecutor } from './wasm';

/**
 * Makes every later `Blockchain.create()` run on fift-test, unless it names an executor of its own. Also puts native
 * hashing and signing behind the functions of `@ton/crypto`, and a cache behind `Cell.fromBase64`.
 */
export function install(options: Options = {}): void {
  checkSameSandbox();
  installCrypto();
  installCellCache();
  Executor.create = async (settings) => {
    // Sandbox's debugger steps through its own build of the machine.
    if (settings?.debug) {
      return createWasmExecutor(settings);
    }
    // The rest of the class serves only that debugger.
    return (await FiftExecutor.create(options)) as unknown as Executor;
  };
}
