import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mesoflux, setFlags } from '../slurm/words.js';
import type { Overrides } from '../src/case/overrides.js';
import { readGlobals } from '../src/output/comparison.js';
import { figure } from '../src/output/figures.js';
import type { RunRecord } from '../src/output/record.js';
import { packageRoot } from '../src/paths.js';

const root = mkdtempSync(join(tmpdir(), 'mesoflux-bench-'));
process.on('exit', () => rmSync(root, { recursive: true }));

export const scratch = (): string => mkdtempSync(join(root, 'run-'));
export const config = (...parts: string[]): string => join(packageRoot, 'configs', ...parts);
export const FULL_ORDER: Overrides = { 'solver.reduction_tolerance': 0 };

/** Seconds of CPU and of wall time that a program and its children take, from its start to its end. */
export function timed(command: string[], cwd?: string): { cpu: number; wall: number } {
  const script = 'TIMEFORMAT="%R %U %S"; { time "$@" >log.txt 2>&1; } 2>&1 || { tail log.txt >&2; exit 1; }';
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', LC_ALL: 'C' };
  const times = execFileSync('bash', ['-c', script, 'bash', ...command], {
    cwd: cwd ?? scratch(),
    env,
    encoding: 'utf8',
  });
  const [wall, user, system] = times.split(' ').map(Number);
  return { cpu: user + system, wall };
}

export interface Measured {
  readonly cpu: number;
  readonly wall: number;
  readonly out: string;
  readonly record: RunRecord;
}

/** Runs a case as a user would. Meshes and addons are made first, since they are made once and then cached. */
export function measure(file: string, set: Overrides = {}, ...flags: string[]): Measured {
  const main = mesoflux();
  console.error(`mesoflux run ${[file, ...setFlags(set), ...flags].join(' ')}`);
  if (String(set['mesh.file']).endsWith('.geo')) timed([...main, 'check', file, ...setFlags(set)]);
  const out = scratch();
  const times = timed([...main, 'run', file, '--out', out, ...setFlags(set), ...flags]);
  return { ...times, out, record: JSON.parse(readFileSync(join(out, 'run.json'), 'utf8')) as RunRecord };
}

/** The wall time of so many runs at once, each on one thread. */
export function sideBySide(copies: number, file: string, set: Overrides): number {
  const run = mesoflux('run', file, '--threads', '1', ...setFlags(set));
  const outs = Array.from({ length: copies }, scratch).join('\n');
  return timed(['bash', '-c', `xargs -P ${copies} -I{} "$@" --out {} <<<"$0"`, outs, ...run]).wall;
}

/** Without its row for t = 0. */
export const column = (out: string, name: string): number[] => readGlobals(out).get(name)?.slice(1) ?? [];

/** The largest difference over time, divided by the reference's peak. */
export function errorOf(reference: number[], values: number[]): number {
  return Math.max(...reference.map((value, k) => Math.abs(value - values[k]))) / Math.max(...reference.map(Math.abs));
}

export const number = (value: number): string =>
  value >= 100 ? Number(value.toPrecision(3)).toLocaleString('en') : figure(value, 3);
export const small = (value: number): string => value.toExponential(1);
export const megabytes = ({ record }: Measured): string => number(record.peak_memory_bytes / 2 ** 20);
export const cellSteps = ({ record }: Measured): number => record.cells * record.steps;

export function markdownTable(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}
