import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig({ ignores: ['dist'] }, js.configs.recommended, typescript.configs.strict, {
  // A project as users have them: CommonJS, with the globals of Jest and Vitest.
  files: ['test/project/**/*.js'],
  languageOptions: { sourceType: 'commonjs', globals: { Buffer: 'readonly', expect: 'readonly', test: 'readonly' } },
  rules: { '@typescript-eslint/no-require-imports': 'off' },
});
