import { Address, Cell, beginCell, toNano } from '@ton/core';
import { Blockchain, type IExecutor, createShardAccount, internal } from '@ton/sandbox';

export const ADDRESS = new Address(0, Buffer.alloc(32, 7));

/** A cell of the bytes that these digits spell. Spaces between instructions are skipped. */
export function code(digits: string): Cell {
  return beginCell().storeBuffer(Buffer.from(digits.replaceAll(' ', ''), 'hex')).endCell();
}

/** A quiet chain with one contract. */
export async function chainWith(contract: Cell, executor?: IExecutor, address = ADDRESS): Promise<Blockchain> {
  const chain = await Blockchain.create(executor && { executor });
  chain.now = 1_800_000_000;
  chain.verbosity.print = false;
  const account = createShardAccount({ address, code: contract, data: Cell.EMPTY, balance: toNano(100) });
  await chain.setShardAccount(address, account);
  return chain;
}

/** Sends the contract one TON, and gives its transaction. */
export async function poke(chain: Blockchain) {
  const from = new Address(0, Buffer.alloc(32, 1));
  const { transactions } = await chain.sendMessage(internal({ from, to: ADDRESS, value: toNano(1) }));
  const [transaction] = transactions;
  if (transaction === undefined) {
    throw new Error('no transaction was made');
  }
  return transaction;
}
