import { CompilerConfig } from '@ton/blueprint';

export const compile: CompilerConfig = {
    targets: ['banner.fc'],
    sources: (name: string) => `() recv_internal() { throw(${name.length}); }`,
};
