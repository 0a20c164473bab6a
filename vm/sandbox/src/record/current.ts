// Which test is running, and what its files are called.

import { createHash } from 'node:crypto';
import { relative } from 'node:path';
import { argv, cwd } from 'node:process';

const MAX_SLUG_LENGTH = 80;
/** Vitest keeps `expect` here, whether or not it is also a global. */
const VITEST_EXPECT = Symbol.for('expect-global');

interface Expect {
  getState?(): { currentTestName?: string; testPath?: string };
}

export interface CurrentTest {
  title: string;
  /** The file of tests, as the name of one file. */
  suiteName: string;
  /** The title, as the name of a file. */
  fileName: string;
}

export function currentTest(): CurrentTest {
  const expect: Expect | undefined = Reflect.get(globalThis, VITEST_EXPECT) ?? Reflect.get(globalThis, 'expect');
  const state = expect?.getState?.();
  const title = state?.currentTestName ?? 'setup';
  const path = relative(cwd(), state?.testPath ?? argv[1] ?? 'script');
  return { title, suiteName: distinctSlug(path), fileName: distinctSlug(title) };
}

/** Letters, digits and dashes, which are safe in a file's name and in a Fift word. */
export function slug(text: string): string {
  const words = text.match(/[A-Za-z0-9]+/g) ?? ['x'];
  return words.join('-').slice(0, MAX_SLUG_LENGTH);
}

/** Texts that differ only in what a slug drops still get different ones. */
function distinctSlug(text: string): string {
  return `${slug(text)}-${createHash('sha256').update(text).digest('hex').slice(0, 6)}`;
}
