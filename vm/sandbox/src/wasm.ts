import { Executor } from '@ton/sandbox';

/** Makes Sandbox's own executor, also after `install` has replaced `Executor.create`. */
export const createWasmExecutor = Executor.create.bind(Executor);
