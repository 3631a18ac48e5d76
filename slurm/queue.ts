import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { during } from '../src/activity.js';
import { replaceFile, toJson } from '../src/output/disk.js';
import { readRecord } from '../src/output/result-folder.js';
import { clusterFlag, hasSlurm, query, shell, submitEnvironment } from './clients.js';
import { FORGOTTEN, hasEnded, slurmState, type Job } from './job-state.js';
import { clustersOf } from './options.js';
import { LOG } from './script.js';
import type { Site } from './site.js';

// A folder has one job at a time, and remembers it.

export type JobState = 'complete' | 'pending' | 'failed' | 'timeout';

export const [RUN_SCRIPT, COLLECT_SCRIPT] = ['job.sbatch', 'collect.sbatch'];
const JOB_FILE = 'job.json';

/** It lies in a folder from the call of sbatch to its answer. A controller may take a job and fail to say so. */
const UNANSWERED = 'job.unanswered';
const LOST = /timed out|Zero Bytes|Connection reset|Unexpected message|receive failure/i;

/** SLURM expands % anywhere in the path of a log, unless the path has a backslash, which it takes as an escape. */
const literal = (path: string): string =>
  path.includes('\\') ? path.replaceAll('\\', '\\\\') : path.replaceAll('%', '%%');

interface Order {
  readonly site: Site;
  /** The script's file name. */
  readonly name: string;
  readonly script: string;
  /** In place of the profile's choice. */
  readonly cluster?: string;
  /** Jobs of that cluster that must end first. */
  readonly after?: readonly Job[];
}

/** Writes a script into a folder and queues it from there. */
export async function enqueue(folder: string, { site, name, script, cluster, after = [] }: Order): Promise<Job> {
  replaceFile(join(folder, name), script);
  replaceFile(join(folder, UNANSWERED), cluster ?? clustersOf(site) ?? '');
  const options = [
    `--output=${literal(resolve(folder, LOG))}`,
    ...clusterFlag(cluster),
    ...(after.length > 0 ? [`--dependency=afterany:${after.map(({ id }) => id).join(':')}`] : []),
  ];
  const { exitCode, stdout, stderr } = await during(
    'Submitting the job',
    async () => shell({ cwd: folder, env: submitEnvironment() })`sbatch --parsable ${options} ${name}`,
  );
  const answer = [...stdout.matchAll(/^(\d+)(?:;(\S+))?$/gm)].at(-1);
  const refused = Boolean(exitCode) && !LOST.test(stderr);
  if (refused) rmSync(join(folder, UNANSWERED), { force: true });
  if (!answer)
    throw new Error(
      exitCode === 0
        ? `sbatch gave no job number: ${stdout.trim()}`
        : `sbatch ${join(folder, name)} failed: ${stderr.trim()}`,
    );
  const job = { id: answer[1], cluster: answer.at(2) };
  replaceFile(join(folder, JOB_FILE), toJson({ version: 1, job: job.id, cluster: job.cluster }));
  rmSync(join(folder, UNANSWERED), { force: true });
  return job;
}

/** Looks in the queue for a job that sbatch did not confirm, by the script that it runs. */
async function findUnanswered(folder: string): Promise<Job | undefined> {
  const clusters = readFileSync(join(folder, UNANSWERED), 'utf8');
  const scripts = [RUN_SCRIPT, COLLECT_SCRIPT].map((name) => join(realpathSync(folder), name));
  for (const named of clusters.split(',')) {
    const words = ['--all', `--user=${process.getuid?.()}`, '--format=%A|%o'];
    const { exitCode, stdout, stderr } = await query('squeue', named, words);
    // The heading tells an empty queue from no answer.
    if (exitCode !== 0 || !stdout.includes('JOBID|'))
      throw new Error(
        `SLURM does not tell if it took a job for ${folder}. Try again later, or delete ${UNANSWERED} there if it did not.\n${stderr.trim()}`,
      );
    let cluster = named || undefined;
    for (const row of stdout.split('\n')) {
      cluster = /^CLUSTER: (\S+)/.exec(row)?.[1] ?? cluster;
      const [id] = row.split('|');
      if (scripts.includes(row.slice(id.length + 1))) return { id, cluster };
    }
  }
  return undefined;
}

/** The job that was last queued from a folder. */
export async function jobOf(folder: string): Promise<Job | undefined> {
  if (existsSync(join(folder, UNANSWERED)) && hasSlurm()) {
    const found = await during('Looking for the job in the queue', () => findUnanswered(folder));
    if (found) return found;
  }
  const file = join(folder, JOB_FILE);
  if (!existsSync(file)) return undefined;
  const { job, cluster } = JSON.parse(readFileSync(file, 'utf8')) as { job: string; cluster?: string };
  return { id: job, cluster };
}

/** A folder's job, if it has not ended. */
export async function queuedJob(folder: string): Promise<Job | undefined> {
  const job = await jobOf(folder);
  return job && !hasEnded(await slurmState(job)) ? job : undefined;
}

const isComplete = (folder: string): boolean => readRecord(folder)?.status === 'complete';

/** Of a job that has ended. One that timed out has exit code 0, and SLURM forgets it within minutes; its log remembers. */
export function outcomeOf(folder: string, { id }: Job, state: string): JobState {
  if (isComplete(folder)) return 'complete';
  const log = join(folder, LOG);
  const timedOut =
    state === FORGOTTEN
      ? existsSync(log) && new RegExp(`JOB ${id} ON .* DUE TO TIME LIMIT`).test(readFileSync(log, 'utf8'))
      : /TIMEOUT|DEADLINE/.test(state);
  return timedOut ? 'timeout' : 'failed';
}

export async function stateOf(folder: string): Promise<JobState> {
  if (isComplete(folder)) return 'complete';
  const job = await jobOf(folder);
  if (!job) return 'failed';
  const state = await slurmState(job);
  return hasEnded(state) ? outcomeOf(folder, job, state) : 'pending';
}
