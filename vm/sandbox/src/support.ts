// Whether the Sandbox that is installed is one that we can serve.

import { readFileSync } from 'node:fs';
import { sep } from 'node:path';
import { cwd, stderr } from 'node:process';

const MANIFEST = '@ton/sandbox/package.json';
const OLDEST_MINOR = 39;
const NEWEST_TESTED_MINOR = 41;
const TESTED = `0.${OLDEST_MINOR} to 0.${NEWEST_TESTED_MINOR}`;

/** Throws for a version that is too old, and returns a warning for one that is newer than those tested. */
export function judgeVersion(version: string): string | undefined {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major === 0 && minor < OLDEST_MINOR) {
    throw new Error(`fift-test-sandbox does not support @ton/sandbox ${version}. Upgrade to a version from ${TESTED}.`);
  }
  if (major > 0 || minor > NEWEST_TESTED_MINOR) {
    return (
      `fift-test-sandbox supports @ton/sandbox ${TESTED}, and has not been tested with ${version}. ` +
      'Run your tests once with FIFT_SANDBOX_COMPARE=1 to check it.'
    );
  }
  return undefined;
}

/** Judges the installed version. */
export function checkVersion(): void {
  const manifest: { version: string } = JSON.parse(readFileSync(require.resolve(MANIFEST), 'utf8'));
  const warning = judgeVersion(manifest.version);
  if (warning !== undefined) {
    stderr.write(`warning: ${warning}\n`);
  }
}

/** A linked checkout finds a Sandbox of its own. Switching that one would leave the tests on WASM without a sign. */
export function checkSameSandbox(): void {
  if (__dirname.split(sep).includes('node_modules')) {
    return;
  }
  const ours = require.resolve(MANIFEST);
  const projects = resolveInProject(MANIFEST);
  if (projects !== undefined && projects !== ours) {
    throw new Error(
      `fift-test-sandbox is linked from outside the project, so it finds ${ours} and not ${projects}. ` +
        'Install the file that `npm pack` makes.',
    );
  }
}

function resolveInProject(name: string): string | undefined {
  try {
    return require.resolve(name, { paths: [cwd()] });
  } catch {
    return undefined;
  }
}
