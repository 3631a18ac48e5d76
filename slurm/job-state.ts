import { setTimeout as sleep } from 'node:timers/promises';
import { during } from '../src/activity.js';
import { messageOf } from '../src/errors.js';
import { hasSlurm, query } from './clients.js';

export interface Job {
  readonly id: string;
  /** Where sbatch chose or was told a cluster. A job's number means nothing on another. */
  readonly cluster?: string;
}

export const nameOf = ({ id, cluster }: Job): string => (cluster ? `${id} on cluster ${cluster}` : id);

/** In the place of SLURM's word for a state, once it says that it knows no such job. */
export const FORGOTTEN = 'FORGOTTEN';

/** Any other state, also one of a later SLURM, is that of a job that may still run. */
export const hasEnded = (state: string): boolean =>
  state === FORGOTTEN ||
  /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)/.test(state);

interface Standing {
  readonly state: string;
  readonly reason?: string;
}

/** Throws unless squeue or scontrol gives a state or denies the job. Silence says nothing about it. */
async function standingOf(job: Job): Promise<Standing> {
  const questions = [
    [
      'squeue',
      ['--noheader', '--all', '--states=all', `--jobs=${job.id}`, '--format=%T|%r'],
      /^([A-Z_]+)(?:\|(.*))?$/gm,
    ],
    ['scontrol', ['--all', 'show', 'job', job.id], /^\s*JobState=([A-Z_]+) Reason=(\S+)/gm],
  ] as const;
  const faults: string[] = [];
  for (const [command, words, pattern] of questions) {
    const { exitCode, stdout, stderr } = await query(command, job.cluster, [...words]);
    const all = [...stdout.matchAll(pattern)].map(([, state, reason]) => ({ state, reason }));
    if (exitCode === 0 && all.length > 0) return all.find(({ state }) => !hasEnded(state)) ?? all[0];
    if (/Invalid job id specified/i.test(stderr)) return { state: FORGOTTEN };
    faults.push(`${command} failed: ${stderr.trim() || 'it gave no answer'}`);
  }
  throw new Error(faults.join('\n'));
}

const undecided = (job: Job, error: unknown): Error =>
  new Error(
    `SLURM does not tell the state of job ${nameOf(job)}, which may still be queued or running. Try again later.\n` +
      messageOf(error),
  );

/** SLURM's word for a job's state. A folder that was copied to a machine without SLURM has no jobs left. */
export function slurmState(job: Job): Promise<string> {
  return during(`Asking SLURM about job ${nameOf(job)}`, async () => {
    if (!hasSlurm()) return FORGOTTEN;
    for (let pause = 500; ; pause *= 2) {
      try {
        return (await standingOf(job)).state;
      } catch (error) {
        if (pause > 2000) throw undecided(job, error);
      }
      await sleep(pause);
    }
  });
}

/** Long enough for a controller's restart or upgrade. */
const OUTAGE_MS = 3_600_000;

/** Gives the state that a job ends in. It polls ever more slowly, to spare the controller. */
export async function waitFor(job: Job): Promise<string> {
  let [pause, heard] = [300, Date.now()];
  const look = async (): Promise<string> => {
    try {
      const { state, reason = 'None' } = await standingOf(job);
      heard = Date.now();
      return hasEnded(state) || reason === 'None' ? state : `${state} (${reason})`;
    } catch (error) {
      if (Date.now() - heard > OUTAGE_MS) throw undecided(job, error);
      return 'SLURM does not answer';
    }
  };
  const untilOtherThan = async (shown: string): Promise<string> => {
    for (;;) {
      await sleep((pause = Math.min(1.05 * pause, 30_000)));
      const now = await look();
      if (now !== shown) return now;
    }
  };
  let state = 'SUBMITTED';
  while (!hasEnded(state))
    state = await during(`Waiting for job ${nameOf(job)}: ${state}`, untilOtherThan.bind(null, state));
  return state;
}
