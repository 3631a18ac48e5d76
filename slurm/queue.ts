import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { $, sleep, which, type ProcessOutput } from 'zx';
import { InputError } from '../src/errors.js';
import { replaceFile, toJson } from '../src/output/disk.js';
import { readRecord } from '../src/output/result-folder.js';
import { LOG, quote } from './script.js';

/** zx, with plain bash and our quoting whatever the user's shell. */
export const shell = $({ shell: 'bash', prefix: '', postfix: '', quote, quiet: true, nothrow: true });

export type JobState = 'complete' | 'pending' | 'failed' | 'timeout';

const JOB_FILE = 'job.json';
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)/;

export function assertSlurm(): void {
  if (which.sync('sbatch', { nothrow: true })) return;
  throw new InputError(
    'sbatch is not installed here. Submit from a login node of the cluster, or see the script with --dry-run.',
  );
}

function outputOf(result: ProcessOutput, what: string): string {
  if (result.exitCode !== 0) throw new Error(`${what} failed: ${result.stderr.trim()}`);
  return result.stdout.trim();
}

/** SLURM expands % anywhere in the path of a log, unless the path has a backslash, which it takes as an escape. */
const literal = (path: string): string =>
  path.includes('\\') ? path.replaceAll('\\', '\\\\') : path.replaceAll('%', '%%');

/** Writes a script into a folder and queues it from there. Returns the job's number. */
export async function enqueue(
  folder: string,
  name: string,
  script: string,
  after: readonly string[] = [],
): Promise<string> {
  replaceFile(join(folder, name), script);
  const dependency = after.length > 0 ? [`--dependency=afterany:${after.join(':')}`] : [];
  const answer = outputOf(
    await shell({ cwd: folder })`sbatch --parsable --output=${literal(resolve(folder, LOG))} ${dependency} ${name}`,
    `sbatch ${join(folder, name)}`,
  );
  const job = /^\d+/m.exec(answer)?.[0];
  if (job === undefined) throw new Error(`sbatch gave no job number: ${answer}`);
  replaceFile(join(folder, JOB_FILE), toJson({ version: 1, job }));
  return job;
}

/** The job that was last queued from a folder. */
export function jobOf(folder: string): string | undefined {
  const file = join(folder, JOB_FILE);
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as { job: string }).job : undefined;
}

/** SLURM's word for a job's state. Empty once SLURM has forgotten it, or where there is no SLURM. */
async function slurmState(job: string): Promise<string> {
  const result = await shell`squeue --noheader --states=all --jobs=${job} --format=%T`;
  return result.exitCode === 127 || /Invalid job id/i.test(result.stderr) ? '' : outputOf(result, 'squeue');
}

export async function isQueued(job: string | undefined): Promise<boolean> {
  const state = job === undefined ? '' : await slurmState(job);
  return state !== '' && !ENDED.test(state);
}

/** A job that timed out has exit code 0, and SLURM forgets it within minutes; its log remembers. */
export async function stateOf(folder: string): Promise<JobState> {
  const isComplete = (): boolean => readRecord(folder)?.status === 'complete';
  const job = jobOf(folder);
  if (isComplete()) return 'complete';
  if (job === undefined) return 'failed';
  const state = await slurmState(job);
  if (state !== '' && !ENDED.test(state)) return 'pending';
  if (isComplete()) return 'complete';
  const log = join(folder, LOG);
  const timedOut =
    state === ''
      ? existsSync(log) && new RegExp(`JOB ${job} ON .* DUE TO TIME LIMIT`).test(readFileSync(log, 'utf8'))
      : /TIMEOUT|DEADLINE/.test(state);
  return timedOut ? 'timeout' : 'failed';
}

/** Polls ever more slowly, to spare the controller, and outlasts its short outages. */
export async function waitFor(job: string): Promise<void> {
  for (let pause = 300, failures = 0; ; pause = Math.min(1.05 * pause, 30_000)) {
    try {
      if (!(await isQueued(job))) return;
      failures = 0;
    } catch (error) {
      if (++failures > 10) throw error;
    }
    await sleep(pause);
  }
}
