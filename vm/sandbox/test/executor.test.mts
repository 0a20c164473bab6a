// Each chain here runs both engines, so every call also checks that they agree.

import { Address, Cell, Dictionary, beginCell, external } from '@ton/core';
import { type Verbosity } from '@ton/sandbox';
import { describe, expect, test } from 'vitest';

import { FiftExecutor } from '../dist/index.js';
import { ADDRESS, chainWith, code, poke } from './contract.mjs';

const compared = async (contract: Cell, address?: Address) =>
  chainWith(contract, await FiftExecutor.create({ compare: true }), address);

describe('get-methods', () => {
  test('take arguments and report gas', async () => {
    const chain = await compared(code('A0'));
    const result = await chain.runGetMethod(ADDRESS, 3, [{ type: 'int', value: 2n }]);
    expect(result.stackReader.readNumber()).toBe(5);
    expect(result.gasUsed).toBe(23n);
  });

  test('stop at their gas limit', async () => {
    // AGAINEND
    const chain = await compared(code('EB'));
    await expect(chain.runGetMethod(ADDRESS, 0, [], { gasLimit: 500n })).rejects.toMatchObject({ exitCode: -14 });
  });

  test('see extra currencies and previous blocks', async () => {
    // DROP, 100 GETEXTRABALANCE, PREVKEYBLOCK THIRD
    const chain = await compared(code('30 8064F880 F834016F12'));
    const block = { workchain: -1, shard: 1n, seqno: 9, rootHash: Buffer.alloc(32, 1), fileHash: Buffer.alloc(32, 2) };
    chain.prevBlocks = { lastMcBlocks: [block], prevKeyBlock: block };
    (await chain.getContract(ADDRESS)).ec = { 100: 42n };
    const { stackReader } = await chain.runGetMethod(ADDRESS, 0);
    expect([stackReader.readNumber(), stackReader.readNumber()]).toEqual([42, 9]);
  });
});

describe('transactions', () => {
  test('report a rejected external message with its exit code and last instruction', async () => {
    const chain = await compared(code('F22A'));
    await expect(chain.sendMessage(external({ to: ADDRESS }))).rejects.toMatchObject({
      error: 'External message not accepted by smart contract',
      exitCode: 42,
      vmLogs: expect.stringContaining('execute THROW 42'),
    });
  });

  test('run on a tick', async () => {
    const special = new Address(-1, Buffer.alloc(32, 0x33));
    const chain = await compared(code('F22A'), special);
    const { transactions } = await chain.runTickTock(special, 'tick');
    expect(transactions[0]?.description).toMatchObject({ isTock: false, computePhase: { exitCode: 42 } });
  });

  test('get a new seed each, unless the test sets one', async () => {
    // RANDSEED, s0 DUMP
    const chain = await compared(code('F826 FE20'));
    const seed = async () => (await poke(chain)).debugLogs;
    expect(await seed()).not.toBe(await seed());
    chain.random = Buffer.alloc(32, 1);
    expect(await seed()).toBe(await seed());
  });

  test('keep libraries that the test has withdrawn, as Sandbox does', async () => {
    const library = code('F22A');
    const chain = await compared(beginCell().storeUint(2, 8).storeBuffer(library.hash()).endCell({ exotic: true }));
    const libraries = Dictionary.empty(Dictionary.Keys.Buffer(32), Dictionary.Values.Cell()).set(library.hash(), library);
    chain.libs = beginCell().storeDictDirect(libraries).endCell();
    await poke(chain);
    chain.libs = undefined;
    expect((await poke(chain)).description).toMatchObject({ computePhase: { exitCode: 42 } });
  });
});

describe('logs', () => {
  test('debug output is apart from the VM log', async () => {
    // 7 PUSHINT, s0 DUMP, "hi" PUSHSLICE, STRDUMP
    const transaction = await poke(await compared(code('77 FE20 8B268698 FE14')));
    expect(transaction.debugLogs).toBe('#DEBUG#: s0 = 7\n#DEBUG#: hi');
    expect(transaction.vmLogs).not.toContain('#DEBUG#');
  });

  const levels: Verbosity[] = ['vm_logs', 'vm_logs_location', 'vm_logs_gas', 'vm_logs_full', 'vm_logs_verbose'];
  test.each(levels)('%s has the lines of Sandbox', async (level) => {
    // ACCEPT; NEWC; a pair; then TRY around a THROW, and around a type error
    const chain = await compared(code('F800 C8 716D6F02 92F22A90F2FF 9220A090F2FF'));
    chain.verbosity.vmLogs = level;
    expect((await poke(chain)).vmLogs).toContain('execute TRY\n');
    expect((await chain.runGetMethod(ADDRESS, 0)).vmLogs).toContain('execute THROW 42\n');
  });

  test("Sandbox's coverage finds the branch that did not run", async () => {
    // IF:<{ 1 PUSHINT }>, on the method's number
    const contract = code('9171DE');
    const chain = await compared(contract);
    chain.enableCoverage();
    await chain.runGetMethod(ADDRESS, 0);
    expect(chain.coverageForCell(contract)?.summary()).toMatchObject({ coveredLines: 2, uncoveredLines: 1 });
  });
});
