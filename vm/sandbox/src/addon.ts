// The native library, whose source is in addon/. Cells are bags in base64, and wide numbers are decimal text.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { arch, platform } from 'node:process';

/** What both kinds of request have. */
export interface Setting {
  verbosity: number;
  debug: boolean;
  now: number;
  seed: string;
  libraries?: string;
  previousBlocks?: string;
}

export interface TransactionRequest {
  setting: Setting;
  lt: string;
  ignoreSignatures: boolean;
  shardAccount: string;
  input: { message: string } | 'tick' | 'tock';
}

export interface MethodRequest {
  setting: Setting;
  code: string;
  data: string;
  address: string;
  balance: string;
  extraCurrencies: string;
  gasLimit: string;
  method: number;
  stack: string;
}

/** A configuration that the library has read. */
export interface NativeConfig {
  readonly nativeConfig: unique symbol;
}

/** Requests and replies are JSON. */
interface Addon {
  loadConfig(bag: string): NativeConfig;
  runTransaction(config: NativeConfig, request: string): string;
  runGetMethod(config: NativeConfig, request: string): string;
  describeGetMethod(config: NativeConfig, request: string, resultStack: string): string;
  outline(bag: string): Buffer | undefined;
  version(): string;
  sha256(data: Buffer, hash: Buffer): void;
}

function load(): Addon {
  const path = join(__dirname, `${platform}-${arch}.node`);
  if (!existsSync(path)) {
    throw new Error(
      `This copy of fift-test-sandbox was not built for ${platform}-${arch}. ` +
        'Run `npm pack` in vm/sandbox of fift-test on such a machine, and install the file that it makes.',
    );
  }
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- an addon cannot be imported
  return require(path);
}

export const addon = load();

let lastConfig: { bag: string; native: NativeConfig } | undefined;

/** Sandbox passes the same string of over 100 kB with every call, so the last one is remembered. */
export function nativeConfig(bag: string): NativeConfig {
  if (lastConfig?.bag !== bag) {
    lastConfig = { bag, native: addon.loadConfig(bag) };
  }
  return lastConfig.native;
}
