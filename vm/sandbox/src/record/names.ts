import type { Address } from '@ton/core';

import { slug } from './current';

interface TestUtils {
  contractsMeta?: { get(address: Address): { wrapperName?: string; treasurySeed?: string } | undefined };
}

let testUtils: TestUtils | undefined;

function loadTestUtils(): TestUtils {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- a project need not have it
    return require('@ton/test-utils');
  } catch {
    return {};
  }
}

/** What the test calls the account and its kind of code. Sandbox notes that in @ton/test-utils, if it is installed. */
export function namesOf(address: Address): { account: string; code: string } {
  testUtils ??= loadTestUtils();
  const meta = testUtils.contractsMeta?.get(address);
  const code = slug(meta?.wrapperName ?? 'contract');
  return { account: meta?.treasurySeed === undefined ? code : slug(meta.treasurySeed), code };
}
