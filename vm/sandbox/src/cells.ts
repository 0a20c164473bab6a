// A quicker `Cell.fromBase64`. Sandbox reads every transaction and account through it, and so builds and hashes the
// same code again after each message. Cells never change, so one that was built lately is simply used again.

import { BitString, Cell } from '@ton/core';

import { addon } from './addon';

// The layout of a record. See addon/src/outline.rs.
const HASH_BYTES = 32;
const EXOTIC_AT = 32;
const REF_COUNT_AT = 33;
const BIT_COUNT_AT = 34;
const REFS_AT = 36;
const OFFSET_BYTES = 4;

/** Several times the cells of mainnet's configuration. Past this, all are forgotten. */
const MAX_KNOWN_CELLS = 20_000;

const original = Cell.fromBase64;
const known = new Map<string, Cell>();

function build(records: Buffer, at: number): Cell {
  const hash = records.toString('latin1', at, at + HASH_BYTES);
  const cached = known.get(hash);
  if (cached !== undefined) {
    return cached;
  }

  const refs = [];
  const dataAt = at + REFS_AT + OFFSET_BYTES * records.readUInt8(at + REF_COUNT_AT);
  for (let refAt = at + REFS_AT; refAt < dataAt; refAt += OFFSET_BYTES) {
    refs.push(build(records, records.readUInt32BE(refAt)));
  }
  const bitCount = records.readUInt16BE(at + BIT_COUNT_AT);
  // A copy, so that a cell does not keep the whole bag alive.
  const data = Buffer.from(records.subarray(dataAt, dataAt + ((bitCount + 7) >> 3)));
  const cell = new Cell({ bits: new BitString(data, 0, bitCount), refs, exotic: records[at + EXOTIC_AT] === 1 });
  known.set(hash, cell);
  return cell;
}

export function installCellCache(): void {
  Cell.fromBase64 = (bag) => {
    const records = typeof bag === 'string' ? addon.outline(bag) : undefined;
    // The original decides about whatever is not a sound bag, so results and errors stay its own.
    if (records === undefined) {
      return original.call(Cell, bag);
    }
    if (known.size > MAX_KNOWN_CELLS) {
      known.clear();
    }
    return build(records, records.readUInt32BE(records.length - OFFSET_BYTES));
  };
}
