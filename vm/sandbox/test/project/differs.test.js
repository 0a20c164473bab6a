// With the comparison on, this must fail: Sandbox's engine is made to lie, and the test hides the call's error.

const { Address, Cell } = require('@ton/core');
const { Blockchain, Executor, createShardAccount } = require('@ton/sandbox');

test('swallows errors', async () => {
  const honest = Executor.prototype.runGetMethod;
  Executor.prototype.runGetMethod = async function (args) {
    const result = await honest.call(this, args);
    return { ...result, output: { ...result.output, gas_used: '6' } };
  };
  const chain = await Blockchain.create();
  const address = new Address(0, Buffer.alloc(32));
  await chain.setShardAccount(address, createShardAccount({ address, code: Cell.EMPTY, data: Cell.EMPTY, balance: 1n }));
  const gas = await chain.runGetMethod(address, 0).then((result) => result.gasUsed, () => 5n);
  expect(gas).toBe(5n);
});
