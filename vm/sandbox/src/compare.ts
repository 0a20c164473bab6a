// Running a call on Sandbox's own engine too, and failing on any difference.

import { setImmediate } from 'node:timers';

import { Cell, loadTransaction } from '@ton/core';
import type {
  ExecutorEmulationResult,
  ExecutorGetMethodArgs,
  ExecutorGetMethodResult,
  ExecutorVerbosity,
  IExecutor,
} from '@ton/sandbox';

import { type TransactionArgs, toBag } from './requests';

/** What a call gave. */
interface Observed {
  facts: Record<string, string | undefined>;
  log: string;
  debugLog: string;
}

/** The lines of a log that tools parse. The words after the number in the first two are each engine's own. */
const PARSED_LINE = new RegExp(
  '^(?:(?:handling exception code|execute implicit PUSH) -?\\d+' +
    '|(?:stack:|code cell hash:|execute |gas remaining:|changing gas limit to |final c5:|default exception handler).*)',
);
/** A log this long may have lost its start, at a place that depends on the lines which are not compared. */
const SHORTEST_CUT_LOG = 1_000_000;
const DEBUG_LINE = /^#DEBUG#.*/;
const MAX_SHOWN = 300;

export async function compareTransaction(
  wasm: IExecutor,
  args: TransactionArgs,
  ours: ExecutorEmulationResult,
): Promise<void> {
  const theirs = await ('message' in args ? wasm.runTransaction(args) : wasm.runTickTock(args));
  const differences = findDifferences(observeTransaction(ours), observeTransaction(theirs), args.verbosity);
  if (differences.length > 0) {
    const input = 'message' in args ? `message: ${toBag(args.message)}` : args.which;
    await fail(`the transaction at logical time ${args.lt}`, [...differences, input]);
  }
}

export async function compareGetMethod(
  wasm: IExecutor,
  args: ExecutorGetMethodArgs,
  ours: ExecutorGetMethodResult,
): Promise<void> {
  const theirs = await wasm.runGetMethod(args);
  const differences = findDifferences(observeGetMethod(ours), observeGetMethod(theirs), args.verbosity);
  if (differences.length > 0) {
    await fail(`get-method ${args.methodId} of ${args.address}`, differences);
  }
}

function observeTransaction({ result, debugLogs }: ExecutorEmulationResult): Observed {
  if (!result.success) {
    const run = result.vmResults;
    const facts = { outcome: run ? 'not accepted' : 'an error', 'exit code': run?.vmExitCode.toString() };
    return { facts, log: run?.vmLog ?? '', debugLog: debugLogs };
  }
  const facts = {
    outcome: 'a transaction',
    'hash of the transaction': hashOf(result.transaction),
    'hash of the account': hashOf(result.shardAccount),
    'hash of the actions': result.actions === null ? undefined : hashOf(result.actions),
    ...describeComputePhase(result.transaction),
  };
  return { facts, log: result.vmLog, debugLog: debugLogs };
}

/** The hash covers these. They are repeated because they tell a reader more. */
function describeComputePhase(bag: string): Observed['facts'] {
  const { description } = loadTransaction(Cell.fromBase64(bag).beginParse());
  if (!('computePhase' in description) || description.computePhase.type !== 'vm') {
    return {};
  }
  return { 'exit code': `${description.computePhase.exitCode}`, gas: `${description.computePhase.gasUsed}` };
}

function observeGetMethod({ output, debugLogs }: ExecutorGetMethodResult): Observed {
  if (!output.success) {
    return { facts: { outcome: 'an error' }, log: '', debugLog: '' };
  }
  const facts = {
    outcome: 'a result',
    'exit code': output.vm_exit_code.toString(),
    gas: output.gas_used,
    'hash of the stack': hashOf(output.stack),
    'missing library': output.missing_library ?? undefined,
  };
  return { facts, log: output.vm_log, debugLog: debugLogs };
}

function hashOf(bag: string): string {
  return Cell.fromBase64(bag).hash().toString('hex');
}

function findDifferences(ours: Observed, theirs: Observed, verbosity: ExecutorVerbosity): string[] {
  const names = new Set([...Object.keys(ours.facts), ...Object.keys(theirs.facts)]);
  const differences = [...names].flatMap((name) => differ(name, ours.facts[name], theirs.facts[name]));
  differences.push(...differInLines('debug output', lines(ours.debugLog, DEBUG_LINE), lines(theirs.debugLog, DEBUG_LINE)));
  if (verbosity !== 'short') {
    differences.push(...differInLogs(ours.log, theirs.log));
  }
  return differences;
}

function differInLogs(ours: string, theirs: string): string[] {
  const ourLines = lines(ours, PARSED_LINE);
  const theirLines = lines(theirs, PARSED_LINE);
  if (Math.max(ours.length, theirs.length) < SHORTEST_CUT_LOG) {
    return differInLines('VM log', ourLines, theirLines);
  }
  const common = Math.min(ourLines.length, theirLines.length);
  return differInLines('end of the VM log', ourLines.slice(-common), theirLines.slice(-common));
}

function lines(log: string, pattern: RegExp): string[] {
  return log.split('\n').flatMap((line) => pattern.exec(line)?.[0].trimEnd() ?? []);
}

function differInLines(name: string, ours: string[], theirs: string[]): string[] {
  const longer = ours.length > theirs.length ? ours : theirs;
  const index = longer.findIndex((_, at) => ours[at] !== theirs[at]);
  return index === -1 ? [] : differ(`${name}, line ${index + 1}`, ours[index], theirs[index]);
}

function differ(name: string, ours: string | undefined, theirs: string | undefined): string[] {
  return ours === theirs ? [] : [`${name}:`, `  fift-test: ${show(ours)}`, `  Sandbox:   ${show(theirs)}`];
}

function show(fact = 'none'): string {
  return fact.length > MAX_SHOWN ? `${fact.slice(0, MAX_SHOWN)}…` : fact;
}

/** A test that expects its call to fail would swallow a rejection, so the error is also thrown where none can catch it. */
async function fail(call: string, details: string[]): Promise<never> {
  const error = new Error([`fift-test and Sandbox's own engine differ on ${call}`, ...details].join('\n'));
  await new Promise((resolve) => {
    setImmediate(() => {
      setImmediate(resolve);
      throw error;
    });
  });
  throw error;
}
