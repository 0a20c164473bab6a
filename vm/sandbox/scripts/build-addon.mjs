// Builds the addon for this machine with Cargo, and puts it in dist/ with the licences.

import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { arch, platform } from 'node:process';
import { URL, fileURLToPath } from 'node:url';

/** @param {string} path relative to the package */
const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const output = execFileSync(
  'cargo',
  ['build', '--locked', '--release', '--package', 'fift-sandbox-addon', '--message-format=json-render-diagnostics'],
  { cwd: inPackage('.'), encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] },
);

/** @type {{ target?: { name: string }, filenames?: string[] }[]} */
const messages = output.trim().split('\n').map((line) => JSON.parse(line));
const library = messages.find((message) => message.target?.name === 'fift_sandbox_addon')?.filenames?.[0];
if (library === undefined) {
  throw new Error('Cargo reported no library for fift-sandbox-addon');
}

// Writing over a library that a test watcher has loaded would crash that watcher.
const addon = inPackage(`dist/${platform}-${arch}.node`);
rmSync(addon, { force: true });
copyFileSync(library, addon);
for (const licence of ['LICENSE-APACHE', 'LICENSE-MIT']) {
  copyFileSync(inPackage(`../../${licence}`), inPackage(`dist/${licence}`));
}
