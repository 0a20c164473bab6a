import { Cell, beginCell, convertToMerkleProof } from '@ton/core';
import { expect, test } from 'vitest';

import { install } from '../dist/index.js';

const original = Cell.fromBase64;
install();

const bagOf = (cell: Cell) => cell.toBoc().toString('base64');
const leaf = beginCell().storeUint(5, 3).endCell();

test('a bag gives the tree that the original gives', () => {
  const full = beginCell().storeUint(1n, 1023).storeRef(leaf).storeRef(leaf).storeRef(Cell.EMPTY).endCell();
  for (const bag of [Cell.EMPTY, full, convertToMerkleProof(full)].map(bagOf)) {
    expect(Cell.fromBase64(bag).hash()).toEqual(original(bag).hash());
    expect(Cell.fromBase64(bag).toString()).toBe(original(bag).toString());
  }
});

test('a cell that two bags hold is built once', () => {
  const parent = beginCell().storeRef(leaf).endCell();
  expect(Cell.fromBase64(bagOf(parent)).refs[0]).toBe(Cell.fromBase64(bagOf(leaf)));
});

test('what is not standard goes to the original', () => {
  expect(Cell.fromBase64(`${bagOf(leaf)}\n`).equals(leaf)).toBe(true);
  expect(() => Cell.fromBase64('AAAAAAAA')).toThrow('Invalid magic');
});
