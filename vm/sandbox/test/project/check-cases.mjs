// node check-cases.mjs TVM FILE: gives each recorded request to `tvm batch`, and compares the reply.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { argv, stdout } from 'node:process';

import { Cell } from '@ton/core';

const [tvm, file] = argv.slice(2);
const defined = new Map();

const substitute = (_, value) => defined.get(value) ?? value;
const isBag = (value) => typeof value === 'string' && value.startsWith('te6cc');
const hashBags = (_, value) => (isBag(value) ? Cell.fromBase64(value).hash().toString('hex') : value);

let count = 0;
for (const line of readFileSync(file, 'utf8').trim().split('\n')) {
  const row = JSON.parse(line, substitute);
  if ('define' in row) {
    defined.set(`@${row.define}`, row.value);
    continue;
  }
  const reply = JSON.parse(execFileSync(tvm, ['batch'], { input: JSON.stringify(row.request) }), hashBags);
  const expected = JSON.parse(JSON.stringify(row.expect), hashBags);
  assert.deepEqual(reply, { ...reply, ...expected }, row.id);
  count += 1;
}
assert(count > 0, 'no case was recorded');
stdout.write(`${count} recorded cases agree\n`);
