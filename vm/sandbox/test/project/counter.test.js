// Tests as a user has them. Only the first knows which engine runs.

const { beginCell, contractAddress, external, toNano } = require('@ton/core');
const { Blockchain } = require('@ton/sandbox');

const bytes = (digits) => beginCell().storeBuffer(Buffer.from(digits.replaceAll(' ', ''), 'hex')).endCell();

/** Adds the logical time of each internal message's transaction to its storage, and refuses external ones with 40. */
class Counter {
  constructor() {
    const refuseExternal = '20C100 F268';
    const getter = '96ED44D0D70B3FE0';
    const add = 'ED44D0D70B3F F825A0 FE20 C8CB3FC9ED54';
    this.init = { code: bytes(`${refuseExternal} ${getter} ${add}`), data: beginCell().storeUint(0, 64).endCell() };
    this.address = contractAddress(0, this.init);
  }

  async sendAdd(provider, via) {
    await provider.internal(via, { value: toNano('0.1') });
  }

  async getTotal(provider) {
    return (await provider.get('total', [])).stack.readBigNumber();
  }
}

async function setUp() {
  const chain = await Blockchain.create();
  chain.verbosity.print = false;
  const alice = await chain.treasury('alice');
  return { chain, alice: alice.getSender(), counter: chain.openContract(new Counter()) };
}

test('the engine is ours', async () => {
  const { chain } = await setUp();
  expect(chain.executor.constructor.name).toBe('FiftExecutor');
});

test('adds, and prints the total', async () => {
  const { alice, counter } = await setUp();
  const { transactions } = await counter.sendAdd(alice);
  expect(transactions[1].debugLogs).toBe(`#DEBUG#: s0 = ${transactions[1].lt}`);
  expect(await counter.getTotal()).toBe(transactions[1].lt);
});

test('goes back to a "snapshot" } / with an odd title', async () => {
  const { chain, alice, counter } = await setUp();
  await counter.sendAdd(alice);
  const total = await counter.getTotal();
  const snapshot = chain.snapshot();
  await counter.sendAdd(alice);
  await chain.loadFrom(snapshot);
  expect(await counter.getTotal()).toBe(total);
  await counter.sendAdd(alice);
});

test('refuses an external message', async () => {
  const { chain, alice, counter } = await setUp();
  await counter.sendAdd(alice);
  await expect(chain.sendMessage(external({ to: counter.address }))).rejects.toMatchObject({ exitCode: 40 });
});
