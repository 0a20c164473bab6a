import { CompilerConfig } from '@ton/blueprint';

export const compile: CompilerConfig = {
    lang: 'func',
    targets: ['contracts/imports/words.fc', 'contracts/imports/limits.fc', 'contracts/tower.fc'],
};
