import { CompilerConfig } from '@ton/blueprint';

export const compile: CompilerConfig = {
    lang: 'tolk',
    entrypoint: 'contracts/gate.tolk',
    // The default level gives other code.
    optimizationLevel: 0,
};
