import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { CaseReport } from '../src/case/inspect.js';
import { differences } from '../src/case/identity.js';
import { InputError } from '../src/errors.js';
import { replaceFile, toJson } from '../src/output/disk.js';
import { readRecord } from '../src/output/result-folder.js';
import { PLAN_FILE, planIn, readCampaign, storedPlan, type Plan } from './campaign-plan.js';
import { assertSlurm } from './clients.js';
import { nameOf, waitFor, type Job } from './job-state.js';
import { prepareCase, prepareSite } from './prepare.js';
import { COLLECT_SCRIPT, enqueue, jobOf, queuedJob, RUN_SCRIPT, stateOf, type JobState } from './queue.js';
import { partitionNodes, resources } from './resources.js';
import { collectScript, runScript } from './script.js';
import { loadSite } from './site.js';
import { claimFolder, type SubmitOptions } from './submit.js';

export interface CampaignOptions extends Pick<SubmitOptions, 'set' | 'wait' | 'dryRun' | 'onNotice'> {
  readonly out: string;
  /** In place of the file's. */
  readonly site?: string;
}

export interface CampaignRun {
  readonly ranks: number;
  /** Within the campaign's folder. */
  readonly folder: string;
  readonly job?: string;
  /** The job's, if it was sent with --clusters. */
  readonly cluster?: string;
  readonly state: JobState;
}

/** The state of each run of the campaign in a folder. */
export async function campaignStatus(out: string): Promise<CampaignRun[]> {
  const runs: CampaignRun[] = [];
  for (const { ranks, folder } of planIn(out).runs) {
    const job = await jobOf(join(out, folder));
    const where = job?.cluster ? { cluster: job.cluster } : {};
    runs.push({ ranks, folder, job: job?.id, ...where, state: await stateOf(join(out, folder)) });
  }
  return runs;
}

/** Ranks and repeats may be added, and a run that never completed may be mended. What is measured must stay. */
async function assertSameStudy(plan: Plan, out: string): Promise<void> {
  const earlier = storedPlan(out);
  for (const { folder, set } of earlier?.runs ?? []) {
    const now = plan.runs.find((run) => run.folder === folder);
    const same =
      earlier?.case === plan.case &&
      earlier.kind === plan.kind &&
      isDeepStrictEqual(set, JSON.parse(toJson(now?.set ?? set)));
    if (same || !['complete', 'pending'].includes(await stateOf(join(out, folder)))) continue;
    throw new InputError(`${join(out, folder)} holds a run of another case or other settings. Choose another --out.`);
  }
}

function assertSameCase(folder: string, { identity, steps }: CaseReport): void {
  const record = readRecord(folder);
  const changed = [
    ...differences(record?.identity ?? {}, identity),
    ...(record?.steps === steps ? [] : ['the end time']),
  ];
  if (changed.length > 0)
    throw new InputError(
      `${folder} is complete, but the case has since changed in ${changed.join(', ')}. Choose another --out.`,
    );
}

/**
 * Queues the runs of a scaling study that are missing or have failed, and a job that collects them all afterwards.
 * Gives the scripts of the runs that it queued, or in a dry run would queue.
 */
export async function submitCampaign(file: string, options: CampaignOptions): Promise<string[]> {
  const { out, dryRun = false, onNotice = () => undefined } = options;
  const { plan, site: named, time } = readCampaign(file, options.set ?? {});
  const profile = options.site === undefined ? loadSite(named, file) : loadSite(options.site);
  if (!dryRun) assertSlurm(onNotice);
  await assertSameStudy(plan, out);

  const reports = new Map<string, CaseReport>();
  const due = [];
  for (const run of plan.runs) {
    const report = reports.get(toJson(run.set)) ?? (await prepareCase(profile, plan.case, run.set, dryRun));
    if (report.cells === 0)
      throw new InputError(`${file}: case: ${plan.case} has no composite, so it has no cells to share out.`);
    reports.set(toJson(run.set), report);
    const folder = join(out, run.folder);
    const state = await stateOf(folder);
    if (state === 'complete') assertSameCase(folder, report);
    else if (state !== 'pending') due.push({ ...run, report, out: folder });
  }
  const base = await prepareSite(profile, dryRun, onNotice);
  const site = { ...base, time: time ?? base.time, options: [...base.options, ...base.campaign_options] };
  const nodes = dryRun ? [] : await partitionNodes(site);
  const scripts = due.map((run) =>
    runScript({
      ...run,
      name: `${plan.name}-${run.ranks}`,
      file: plan.case,
      site,
      resources: resources(site, run.ranks, run.report.memory_bytes, nodes),
    }),
  );
  if (dryRun) return scripts;

  const queued = new Map<string, Job>();
  for (const folder of [...plan.runs.map((run) => join(out, run.folder)), out]) {
    const job = await queuedJob(folder);
    if (job) queued.set(folder, job);
  }
  // Of several clusters, all jobs go to the first one's: timings must compare, and a dependency cannot cross over.
  const cluster = (): string | undefined => [...queued.values()].at(-1)?.cluster;
  mkdirSync(out, { recursive: true });
  replaceFile(join(out, PLAN_FILE), toJson(plan));
  for (const [k, run] of due.entries()) {
    if (queued.has(run.out)) continue;
    // A timing must be of one whole run, so a failed one starts again.
    claimFolder(run.out, { force: true }, run.report);
    const job = await enqueue(run.out, { site, name: RUN_SCRIPT, script: scripts[k], cluster: cluster() });
    queued.set(run.out, job);
    onNotice(`Submitted job ${nameOf(job)} for ${run.folder}.`);
  }
  // A collector that is still queued will do, if it was queued after every run.
  const ours = [...queued.values()].filter((job) => job.cluster === cluster());
  const earlier = queued.get(out);
  const collector =
    earlier && due.length === 0 && ours.every(({ id }) => Number(id) <= Number(earlier.id))
      ? earlier
      : await enqueue(out, {
          site: base,
          name: COLLECT_SCRIPT,
          script: collectScript(base, `${plan.name}-collect`, out),
          cluster: cluster(),
          after: ours,
        });
  onNotice(
    `Submitted ${due.length} of ${plan.runs.length} runs. Job ${nameOf(collector)} will collect them in ${out}.`,
  );
  if (options.wait) await waitFor(collector);
  return scripts;
}
