// Evaluates a `.compile.ts` as the project's Blueprint would, runs its `preCompileHook`, and saves its settings as JSON.
//
// It runs in the project's folder. The arguments are Blueprint's folder, the file, and where to save.
'use strict';

const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');

/**
 * The settings that JSON cannot hold as they are.
 * @typedef {object} Settings
 * @property {(parameters: object) => Promise<void>} [preCompileHook]
 * @property {string[]} [targets]
 * @property {import('@ton-community/func-js').Sources} [sources]
 */

/**
 * The files that FunC asks `resolve` for, by name.
 * @param {NodeJS.Require} fromBlueprint
 * @param {string[]} targets
 * @param {(name: string) => string} resolve
 */
async function gatherSources(fromBlueprint, targets, resolve) {
  /** @type {typeof import('@ton-community/func-js')} */
  const { compileFunc } = fromBlueprint('@ton-community/func-js');
  const { snapshot } = await compileFunc({ targets, sources: resolve });
  return Object.fromEntries(snapshot.map((source) => [source.filename, source.content]));
}

async function main() {
  const [blueprint, file, output] = process.argv.slice(2);
  const fromBlueprint = createRequire(path.join(blueprint, 'package.json'));
  // Some releases of Blueprint load this same module later. Another way to register would then translate files twice.
  process.env.TS_NODE_TRANSPILE_ONLY = 'true';
  fromBlueprint('ts-node/register');

  /** @type {Settings | undefined} */
  const settings = require(file).compile;
  if (typeof settings !== 'object') {
    throw new Error('it exports no object named `compile`');
  }
  await settings.preCompileHook?.({});
  let sources = settings.sources;
  if (typeof sources === 'function') {
    sources = await gatherSources(fromBlueprint, settings.targets ?? [], sources);
  }
  fs.writeFileSync(output, JSON.stringify({ ...settings, sources }));
}

// A hook may leave a timer or a connection open.
main().then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
