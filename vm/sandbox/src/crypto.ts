// Native hashing and signing behind the public functions of @ton/crypto, which does both in JavaScript.
//
// Each replacement serves only the usual arguments. The rest go to the original, so results and errors stay its own.

import { type KeyObject, createHash, createPrivateKey, createPublicKey, sign, verify } from 'node:crypto';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- the module's own object, and not a view of it
import tonCrypto = require('@ton/crypto');

import { addon } from './addon';

const KEY_BYTES = 32;
const HASH_BYTES = 32;
const SIGNATURE_BYTES = 64;
/** What stands before the raw bytes of an Ed25519 key in its DER form (RFC 8410). */
const PRIVATE_KEY_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const PUBLIC_KEY_PREFIX = Buffer.from('302a300506032b6570032100', 'hex');

const original = { ...tonCrypto };

function isBytes(value: unknown, length: number): value is Buffer {
  return Buffer.isBuffer(value) && value.length === length;
}

function privateKeyOf(seed: Buffer): KeyObject {
  return createPrivateKey({ key: Buffer.concat([PRIVATE_KEY_PREFIX, seed]), format: 'der', type: 'pkcs8' });
}

function publicBytesOf(privateKey: KeyObject): Buffer {
  return createPublicKey(privateKey).export({ format: 'der', type: 'spki' }).subarray(PUBLIC_KEY_PREFIX.length);
}

const replacements: Partial<typeof tonCrypto> = {
  sha256_sync(source) {
    if (!Buffer.isBuffer(source)) {
      return typeof source === 'string' ? createHash('sha256').update(source).digest() : original.sha256_sync(source);
    }
    const hash = Buffer.allocUnsafe(HASH_BYTES);
    addon.sha256(source, hash);
    return hash;
  },

  sha512_sync(source) {
    const isUsual = Buffer.isBuffer(source) || typeof source === 'string';
    return isUsual ? createHash('sha512').update(source).digest() : original.sha512_sync(source);
  },

  keyPairFromSeed(seed) {
    if (!isBytes(seed, KEY_BYTES)) {
      return original.keyPairFromSeed(seed);
    }
    const publicKey = publicBytesOf(privateKeyOf(seed));
    return { publicKey, secretKey: Buffer.concat([seed, publicKey]) };
  },

  sign(data, secretKey) {
    if (Buffer.isBuffer(data) && isBytes(secretKey, 2 * KEY_BYTES)) {
      const privateKey = privateKeyOf(secretKey.subarray(0, KEY_BYTES));
      // The original trusts the public half of a secret key, and tests spoil it on purpose.
      if (publicBytesOf(privateKey).equals(secretKey.subarray(KEY_BYTES))) {
        return sign(null, data, privateKey);
      }
    }
    return original.sign(data, secretKey);
  },

  signVerify(data, signature, publicKey) {
    if (Buffer.isBuffer(data) && isBytes(signature, SIGNATURE_BYTES) && isBytes(publicKey, KEY_BYTES)) {
      const key = createPublicKey({ key: Buffer.concat([PUBLIC_KEY_PREFIX, publicKey]), format: 'der', type: 'spki' });
      // The original also accepts some signatures that are not canonical, so only it can say no.
      if (verify(null, data, key, signature)) {
        return true;
      }
    }
    return original.signVerify(data, signature, publicKey);
  },
};

export function installCrypto(): void {
  for (const [name, replacement] of Object.entries(replacements)) {
    // If a release of @ton/crypto locks its exports, tests only run slower.
    Reflect.defineProperty(tonCrypto, name, { get: () => replacement, enumerable: true, configurable: true });
  }
}
