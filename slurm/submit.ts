import { join, parse, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { CaseReport } from '../src/case/inspect.js';
import { startingPoint, type Intent } from '../src/run/resuming.js';
import { defaultOut } from '../src/run/solve.js';
import type { Overrides } from '../src/case/overrides.js';
import { validate } from '../src/case/validation.js';
import { InputError } from '../src/errors.js';
import type { RunRecord } from '../src/output/record.js';
import { assertNoResults, readRecord, ResultFolder } from '../src/output/result-folder.js';
import { assertSlurm, clusterFlag } from './clients.js';
import { nameOf, waitFor, type Job } from './job-state.js';
import { prepareCase, prepareSite } from './prepare.js';
import { enqueue, outcomeOf, queuedJob, RUN_SCRIPT, type JobState } from './queue.js';
import { partitionNodes, resources } from './resources.js';
import { LOG, runScript } from './script.js';
import { loadSite, timeLimit } from './site.js';

export interface SubmitOptions extends Intent {
  /** The name of a profile in slurm/sites, or the path of one. */
  readonly site: string;
  readonly ranks: number;
  readonly out?: string;
  readonly set?: Overrides;
  /** The limit of one job, in place of the profile's, such as "0:30:00". */
  readonly time?: string;
  /** Resolves only when the job has ended, after all its requeues. */
  readonly wait?: boolean;
  /** Validates the case and gives the script, but writes and queues nothing. */
  readonly dryRun?: boolean;
  readonly onNotice?: (text: string) => void;
}

export interface Submission {
  readonly script: string;
  readonly out: string;
  /** None in a dry run. */
  readonly job?: Job & { readonly log: string; readonly state: JobState; readonly record?: RunRecord };
}

async function assertNotQueued(out: string): Promise<void> {
  const job = await queuedJob(out);
  if (!job) return;
  const cancel = ['scancel', ...clusterFlag(job.cluster)].join(' ');
  throw new InputError(`job ${nameOf(job)} is still queued for ${out}. Wait for it, or ${cancel} it.`);
}

/** Settles now what becomes of a folder's results. The job itself only ever resumes, so a requeue cannot wipe them. */
export function claimFolder(out: string, intent: Intent, { identity, steps }: CaseReport): void {
  const folder = new ResultFolder(out);
  try {
    startingPoint(folder, intent, identity, steps, () => undefined);
  } finally {
    folder.close();
  }
}

/** Queues one SLURM job for a case. The job requeues itself until the run is complete. */
export async function submit(file: string, options: SubmitOptions): Promise<Submission> {
  const { ranks, out = defaultOut(file), set = {}, dryRun = false, onNotice = () => undefined } = options;
  if (!Number.isInteger(ranks) || ranks < 1) throw new InputError('--ranks must be a whole number from 1.');
  const profile = loadSite(options.site);
  if (options.time !== undefined) profile.time = validate(timeLimit, options.time, '--time');
  if (!dryRun) {
    assertSlurm(onNotice);
    await assertNotQueued(out);
    if (!options.force && !options.resume) assertNoResults(out);
  }
  const report = await prepareCase(profile, resolve(file), set, dryRun);
  const site = await prepareSite(profile, dryRun, onNotice);
  const script = runScript({
    name: parse(file).name,
    file,
    out,
    set,
    ranks,
    site,
    resources: resources(site, ranks, report.memory_bytes, dryRun ? [] : await partitionNodes(site)),
  });
  if (dryRun) return { script, out };

  // Preparing may have taken minutes.
  await assertNotQueued(out);
  claimFolder(out, options, report);
  const earlier = readRecord(out);
  const job = await enqueue(out, { site, name: RUN_SCRIPT, script });
  const log = join(out, LOG);
  onNotice(`Submitted job ${nameOf(job)} on ${ranks} ranks. Its log is ${log}.`);
  if (!options.wait) return { script, out, job: { ...job, log, state: 'pending' } };
  const state = outcomeOf(out, job, await waitFor(job));
  // A job that dies at its start leaves the record of the run before it.
  const record = readRecord(out);
  const stale = isDeepStrictEqual(record, earlier) && !(record?.status === 'complete' && record.steps === report.steps);
  return {
    script,
    out,
    job: stale ? { ...job, log, state: state === 'timeout' ? state : 'failed' } : { ...job, log, state, record },
  };
}
