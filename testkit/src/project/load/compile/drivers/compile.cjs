// Compiles FunC or Tolk with the user's npm package, and saves the code with its ABI and debug marks as JSON.
//
// The code comes from an ordinary build, unless the project asks for marks itself. A second build asks for the marks.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

/**
 * The one argument, as JSON. Paths but the first start at the current folder.
 * @typedef {object} Order
 * @property {string} package The compiler's folder.
 * @property {'fc' | 'tolk'} language
 * @property {'code' | 'markedCode' | 'types'} goal
 * @property {string[]} targets
 * @property {number | null} optimization
 * @property {string | null} experimental
 * @property {Record<string, string>} mappings
 * @property {string} output
 */

/**
 * A compiler's reply. The code is in `codeBoc` for FunC, and in `codeBoc64` for Tolk.
 * @typedef {{ status: string, message?: string, codeBoc?: string, codeBoc64?: string, fiftCode?: string,
 *   debugInfo?: unknown, debugMarksJson?: unknown }} Reply
 */

/**
 * @typedef {object} Compiler
 * @property {(withMarks: boolean) => Promise<Reply>} build
 * @property {string} tooOld Why a release may give no marks.
 */

/**
 * The part of Tolk's WASM module that we use.
 * @typedef {object} TolkModule
 * @property {(settings: number, ...callback: unknown[]) => number} _tolk_compile
 * @property {(size: number) => number} _malloc
 * @property {(pointer: number) => string} UTF8ToString
 * @property {(text: string, pointer: number, size: number) => void} stringToUTF8
 */

/** @param {string} file */
function read(file) {
  return fs.readFileSync(file, 'utf8');
}

/**
 * @param {Order} order
 * @returns {Compiler}
 */
function func(order) {
  /** @type {typeof import('@ton-community/func-js')} */
  const { compileFunc } = require(order.package);
  const settings = { targets: order.targets, sources: read, optLevel: order.optimization ?? undefined };
  return {
    build: (withMarks) => compileFunc(withMarks ? { ...settings, debugInfo: true } : settings),
    tooOld: 'this func-js gives no source lines, which came with release 0.10',
  };
}

/**
 * @param {Order} order
 * @returns {Compiler}
 */
function tolk(order) {
  const extraSettings = { withDebugMarks: false, allowNoEntrypoint: order.goal === 'types' };
  addToTolkSettings(order.package, extraSettings);
  /** @type {typeof import('@ton/tolk-js')} */
  const { runTolkCompiler } = require(order.package);
  return {
    build(withMarks) {
      extraSettings.withDebugMarks = withMarks;
      return runTolkCompiler({
        entrypointFileName: order.targets[0],
        fsReadCallback: read,
        optimizationLevel: order.optimization ?? undefined,
        experimentalOptions: order.experimental ?? undefined,
        pathMappings: order.mappings,
      });
    },
    tooOld: 'this tolk-js gives no debug marks, which came with release 1.4',
  };
}

/**
 * tolk-js passes on only the settings that it lists, and its WASM module takes more. This adds `extra` between the two.
 * @param {string} folder The package's.
 * @param {object} extra Read at each compilation.
 */
function addToTolkSettings(folder, extra) {
  const loader = path.join(folder, 'dist', 'tolkfiftlib.js');
  if (!fs.existsSync(loader)) {
    return;
  }
  /** @type {(options: unknown) => Promise<TolkModule>} */
  const instantiate = require(loader);
  const loaded = /** @type {NodeJS.Module} */ (require.cache[require.resolve(loader)]);
  loaded.exports = async (/** @type {unknown} */ options) => {
    const wasm = await instantiate(options);
    const compile = wasm._tolk_compile;
    wasm._tolk_compile = (settings, ...callback) => {
      const text = JSON.stringify({ ...JSON.parse(wasm.UTF8ToString(settings)), ...extra });
      const size = Buffer.byteLength(text) + 1;
      const pointer = wasm._malloc(size);
      wasm.stringToUTF8(text, pointer, size);
      return compile(pointer, ...callback);
    };
    return wasm;
  };
}

/**
 * The build with marks if it has the code of `plain`, and else `plain` with the reason. FunC's marks then come with
 * their own assembly, which may yet be matched with the ordinary one.
 * @param {Compiler} compiler
 * @param {Reply} plain
 * @returns {Promise<Reply & { whyNoLines?: string, markedFiftCode?: string }>}
 */
async function withMarks(compiler, plain) {
  /** @type {Reply} */
  const marked = await compiler.build(true).catch(() => ({ status: 'error' }));
  if (marked.status !== 'ok') {
    return { ...plain, whyNoLines: 'the compiler fails when asked for source lines' };
  }
  if (!marked.debugInfo && !marked.debugMarksJson) {
    return { ...plain, whyNoLines: compiler.tooOld };
  }
  if (marked.codeBoc !== plain.codeBoc || marked.codeBoc64 !== plain.codeBoc64) {
    const funcMarks = marked.debugInfo ? { debugInfo: marked.debugInfo, markedFiftCode: marked.fiftCode } : {};
    return { ...plain, ...funcMarks, whyNoLines: 'the compiler makes different code when asked for source lines' };
  }
  return marked;
}

async function main() {
  /** @type {Order} */
  const order = JSON.parse(process.argv[2]);
  const compiler = order.language === 'tolk' ? tolk(order) : func(order);
  const first = await compiler.build(order.goal === 'markedCode');
  if (first.status !== 'ok') {
    throw new Error(first.message);
  }
  const reply = order.goal === 'code' ? await withMarks(compiler, first) : first;
  // The sources are the user's files, and we read the marks from the assembly.
  const unused = { snapshot: undefined, sourcesSnapshot: undefined, debugMarksBoc: undefined, debugMarksBase64: undefined };
  fs.writeFileSync(order.output, JSON.stringify({ ...reply, ...unused }));
}

main().catch((error) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
