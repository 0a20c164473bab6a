// Writing down what tests do: for each test a Fift file that replays it, and for each file of tests its batch cases.

import { join } from 'node:path';

import type { ExecutorEmulationResult, ExecutorGetMethodArgs, ExecutorGetMethodResult } from '@ton/sandbox';

import type { TransactionArgs } from '../requests';
import { Cases } from './cases';
import { readGetMethod, readTransaction } from './calls';
import { currentTest } from './current';
import { Replay } from './replay';

const casesByPath = new Map<string, Cases>();
const replaysByPath = new Map<string, Replay>();

export function recordTransaction(folder: string, args: TransactionArgs, result: ExecutorEmulationResult): void {
  const call = readTransaction(args, result);
  if (call !== undefined) {
    const { title, cases, replay } = recordings(folder);
    cases.addTransaction(title, call);
    replay.addTransaction(call);
  }
}

export function recordGetMethod(folder: string, args: ExecutorGetMethodArgs, result: ExecutorGetMethodResult): void {
  const call = readGetMethod(args, result);
  if (call !== undefined) {
    const { title, cases, replay } = recordings(folder);
    cases.addGetMethod(title, call);
    replay.addGetMethod(call);
  }
}

function recordings(folder: string): { title: string; cases: Cases; replay: Replay } {
  const { title, suiteName, fileName } = currentTest();
  const casesPath = join(folder, 'cases', `${suiteName}.jsonl`);
  const cases = casesByPath.get(casesPath) ?? new Cases(casesPath);
  casesByPath.set(casesPath, cases);

  const replayPath = join(folder, suiteName, fileName);
  const replay = replaysByPath.get(replayPath) ?? new Replay(replayPath, title);
  replaysByPath.set(replayPath, replay);
  return { title, cases, replay };
}
