import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/*.test.mts'],
    // The built package is loaded by Node itself, as it is from a user's node_modules.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
  },
});
