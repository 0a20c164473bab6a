import { CompilerConfig } from '@ton/blueprint';
import { writeFileSync } from 'fs';

export const compile: CompilerConfig = {
    targets: ['contracts/flag.fc'],
    preCompileHook: async () => {
        writeFileSync('contracts/generated.fc', 'int generated_colour() { return 5; }');
    },
};
