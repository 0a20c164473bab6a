import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';

import { expect, test } from 'vitest';

import { install } from '../dist/index.js';

const native: typeof import('@ton/crypto') = createRequire(import.meta.url)('@ton/crypto');
const original = { ...native };
install();

test.each(['sha256_sync', 'sha512_sync'] as const)('%s gives what the original does', (name) => {
  expect(native[name]).not.toBe(original[name]);
  for (const source of ['', 'π is text', Buffer.alloc(0), randomBytes(300).subarray(5, 200)]) {
    expect(native[name](source)).toEqual(original[name](source));
  }
});

test('keys and signatures are those of the original', () => {
  const seed = randomBytes(32);
  const data = randomBytes(32);
  const keys = native.keyPairFromSeed(seed);
  expect(keys).toEqual(original.keyPairFromSeed(seed));

  const signature = native.sign(data, keys.secretKey);
  expect(signature).toEqual(original.sign(data, keys.secretKey));
  expect(native.signVerify(data, signature, keys.publicKey)).toBe(true);
  expect(native.signVerify(seed, signature, keys.publicKey)).toBe(false);
  expect(native.signVerify(data, signature, Buffer.alloc(32, 0xff))).toBe(false);
});

test('a secret key with a wrong public half signs as it does in the original', () => {
  const spoiled = randomBytes(64);
  expect(native.sign(spoiled, spoiled)).toEqual(original.sign(spoiled, spoiled));
});

test('a key of the wrong length gets the error of the original', () => {
  expect(() => native.keyPairFromSeed(Buffer.alloc(31))).toThrow('bad seed size');
  expect(() => native.sign(Buffer.alloc(1), Buffer.alloc(32))).toThrow('bad secret key size');
});
