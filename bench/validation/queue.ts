import { execFile } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { setFlags } from '../../slurm/words.js';
import type { Overrides } from '../../src/case/overrides.js';
import type { RunRecord } from '../../src/output/record.js';
import { readRecord } from '../../src/output/result-folder.js';
import { entryPoint } from '../../src/paths.js';
import { config, scratch } from '../measure.js';

export interface Solved {
  readonly out: string;
  readonly record: RunRecord;
}

let idle = Math.min(4, availableParallelism());
const waiting: (() => void)[] = [];

/** Runs a case of configs/, or a file, on one core, when one is free. Its mesh is made first, and so is not timed. */
export async function solved(name: string, set: Overrides = {}): Promise<Solved> {
  if (idle-- <= 0) await new Promise<void>((start) => waiting.push(start));
  const words = [name.endsWith('.toml') ? name : config(`${name}.toml`), ...setFlags(set)];
  const mesoflux = (...more: string[]): Promise<unknown> =>
    promisify(execFile)(process.execPath, [entryPoint('cli', 'main.js'), ...more]);
  console.error(`mesoflux run ${words.join(' ')}`);
  const out = scratch();
  if (JSON.stringify(set).includes('.geo')) await mesoflux('check', ...words);
  await mesoflux('run', ...words, '--out', out, '--threads', '1');
  idle++;
  waiting.shift()?.();
  return { out, record: readRecord(out) as RunRecord };
}

export const percent = (share: number): string =>
  `${share < 1 ? (100 * share).toPrecision(2) : Math.round(100 * share)} %`;
