// The files of one replay. They are whole after every write, since nothing tells us that a test has ended.

import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pid } from 'node:process';
import { threadId } from 'node:worker_threads';

const HEADER = '// Recorded by fift-test-sandbox, format 1. Recording again replaces this file.\n';
const END_OF_TEST = '} test\n';
/** Beside the folders of replays, for the bags that many of them use. */
const SHARED_FOLDER = 'shared';

/** `NAME.test.fif` with the steps of one test, and `NAME.data.fif` with the constants that they use. */
export class Script {
  private readonly testPath: string;
  private readonly dataPath: string;
  private bytesBeforeEnd: number;
  private readonly constants = new Map<string, string>();
  private readonly counts = new Map<string, number>();

  constructor(stem: string, title: string) {
    this.testPath = `${stem}.test.fif`;
    this.dataPath = `${stem}.data.fif`;
    mkdirSync(dirname(stem), { recursive: true });
    writeFileSync(this.dataPath, `${HEADER}{ base64>B B>boc } : bag\nsave-chain constant empty-chain\n`);

    // A Fift string has no escapes, and ends with its line.
    const safeTitle = title.replaceAll('"', "'").replace(/\p{Cc}/gu, ' ');
    const start = `${HEADER}"${basename(this.dataPath)}" include\n\n"${safeTitle}" {\n`;
    writeFileSync(this.testPath, start + END_OF_TEST);
    this.bytesBeforeEnd = Buffer.byteLength(start);
  }

  /** Adds a line to the test. */
  step(line: string): void {
    const text = line === '' ? '\n' : `  ${line}\n`;
    truncateSync(this.testPath, this.bytesBeforeEnd);
    appendFileSync(this.testPath, text + END_OF_TEST);
    this.bytesBeforeEnd += Buffer.byteLength(text);
  }

  /** The constant that holds what `source` gives. A new one is called `stem` and a number. */
  constant(stem: string, source: string): string {
    let name = this.constants.get(source);
    if (name === undefined) {
      const count = (this.counts.get(stem) ?? 0) + 1;
      name = `${stem}-${count}`;
      this.counts.set(stem, count);
      this.constants.set(source, name);
      appendFileSync(this.dataPath, `${source} constant ${name}\n`);
    }
    return name;
  }

  /** The constant that holds the root of a bag in base64. */
  cell(stem: string, bag: string): string {
    return this.constant(stem, `"${bag}" bag`);
  }

  /** A Fift string with the path of a file that holds this bag, and is named after its content. */
  sharedFile(stem: string, bag: string): string {
    const name = `${stem}-${createHash('sha256').update(bag).digest('hex').slice(0, 8)}.boc`;
    const path = join(dirname(this.testPath), '..', SHARED_FOLDER, name);
    if (!existsSync(path)) {
      // Other workers may be writing the same file.
      const draft = `${path}.${pid}-${threadId}`;
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(draft, Buffer.from(bag, 'base64'));
      renameSync(draft, path);
    }
    return `"../${SHARED_FOLDER}/${name}"`;
  }
}
