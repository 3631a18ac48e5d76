import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { onActivity } from '../../src/activity.js';
import { campaignStatus, submit } from '../../src/index.js';
import { withSlurm } from '../support/slurm.js';
import { readRecord, scratch, writeScratch } from '../support/solve.js';
import { command, mesoflux, start, until } from '../support/tools.js';
import { CASE, logOf, profile, submitting, wrapping } from './jobs.js';

const everyJob = (slurm) => slurm('squeue', '-h', '-a', '-t', 'all', '-S', 'i', '-o', '%i').trim().split('\n');
const study = (site, ranks) =>
  writeScratch('study.toml', stringify({ version: 1, kind: 'weak', case: CASE, site, ranks }));
const TIMED_OUT = 'echo "error: Socket timed out on send/recv operation" >&2; exit 1';

withSlurm('--wait outlasts filters and an outage, and says what it waits for', async (t, slurm) => {
  slurm('scontrol', 'create', 'PartitionName=quiet', 'Nodes=ALL', 'Hidden=YES');
  const [out, down] = [scratch(), join(scratch(), 'down')];
  const site = profile({ partition: 'quiet', options: ['--hold'] });
  const filters = { SQUEUE_PARTITION: 'batch', SQUEUE_USERS: 'nobody', SQUEUE_NAMES: 'x', SQUEUE_FORMAT2: 'name' };
  const PATH = wrapping({
    squeue: `[ ! -e ${down} ] || { echo >>${down}.count; exit 0; }; exec $real "$@"`,
    scontrol: `[ ! -e ${down} ] || { ${TIMED_OUT}; }; exec $real "$@"`,
  });
  const before = process.env.PATH;
  Object.assign(process.env, filters, { PATH });
  const labels = [];
  onActivity((label) => labels.push(label));
  try {
    const waiting = submit(CASE, { site, ranks: 1, out, set: { 'time.periods': 0.025 }, wait: true });
    await Promise.race([waiting, until(() => labels.includes('Waiting for job 1: PENDING (JobHeldUser)'))]);
    t.regex((await mesoflux(submitting(site, 1, out, '--force'))).stderr, /job 1 is still queued/);
    writeFileSync(down, '');
    t.regex(
      (await mesoflux(submitting(site, 1, out, '--force'))).stderr,
      /does not tell the state of job 1.*timed out/s,
    );
    await until(() => readFileSync(`${down}.count`).length > 16);
    rmSync(down);
    slurm('scontrol', 'release', '1');
    t.like(await waiting, { job: { id: '1', state: 'complete' } });
  } finally {
    for (const name of Object.keys(filters)) delete process.env[name];
    process.env.PATH = before;
    onActivity(undefined);
  }
  t.true(labels.includes('Waiting for job 1: SLURM does not answer'));
  t.true(labels.includes('Preparing the job: building the addons'));
  t.deepEqual(everyJob(slurm), ['1']);
});

withSlurm('a pending campaign is not queued again, even where sbatch lost its answer', async (t, slurm) => {
  const out = scratch();
  const words = ['campaign', 'submit', study(profile({ options: ['--hold'] }), [2, 3]), '--out', out];
  const lossy = wrapping({ sbatch: `$real "$@" >/dev/null; ${TIMED_OUT}` });
  t.regex((await mesoflux(words, { env: { PATH: lossy } })).stderr, /sbatch .* failed: .*timed out/);
  const env = { SQUEUE_ACCOUNT: 'other', SQUEUE_STATES: 'R', SBATCH_WAIT: '1', SACCT_FORMAT: 'jobid' };
  t.regex((await mesoflux(words, { env })).stderr, /Submitted 1 of 2 runs. Job 3 will/);
  const mute = { ...env, PATH: wrapping({ squeue: '[[ $* != *--jobs* ]] || exit 0; exec $real "$@"' }) };
  t.regex((await mesoflux(words, { env: mute })).stderr, /Submitted 0 of 2 runs. Job 3 will/);
  t.regex((await mesoflux(['campaign', 'status', out], { env: mute })).stdout, /2 +1 +pending\n.* 3 +2 +pending/);
  t.deepEqual(everyJob(slurm), ['1', '2', '3']);
  t.regex(slurm('scontrol', 'show', 'job', '3'), /Dependency=afterany:1\b.*afterany:2\b/);
});

withSlurm(
  'a job that is sent from inside an allocation takes nothing over from it',
  async (t) => {
    const out = scratch();
    const srun = ['srun', '-n1', '-c3', '--mem-per-cpu=700', '--mpi=pmix', '--export=ALL,SLURM_RESTART_COUNT=99'];
    const site = profile({ setup: ['echo "restarts: ${SLURM_RESTART_COUNT:-0}"'] });
    const { status, stderr } = await start([...srun, ...command(...submitting(site, 2, out, '--wait'))]).done;
    t.is(status, 0, stderr);
    t.like(readRecord(out), { status: 'complete', transport: 'mpi', ranks: 2 });
    t.regex(logOf(out), /^restarts: 0$/m);
  },
  { select: 'CR_Core_Memory' },
);

// --clusters needs an accounting database. These scripts play its part, as the manuals of the commands describe it:
// the private SLURM is the cluster "far", and the cluster at hand knows none of its jobs.
withSlurm(
  'jobs that went to another cluster are looked for there, and their collector follows them',
  async (t, slurm) => {
    const far = (near, heading) => `[[ $1 == --clusters=far* ]] || { ${near}; }; shift; ${heading} exec $real "$@"`;
    const unknown = 'echo "slurm_load_jobs error: Invalid job id specified" >&2; exit 1';
    const calls = join(scratch(), 'calls');
    const PATH = wrapping({
      sbatch: `echo "$*" >>${calls}; words=("\${@:1:$#-1}")
      id=$(grep -v -- --clusters "\${!#}" | $real $(printf '%s\\n' "\${words[@]}" | grep -v -- --clusters)) && echo "$id;far"`,
      squeue: far(unknown, 'echo "CLUSTER: far";'),
      scontrol: far(unknown, ''),
      sinfo: far('exit 1', ''),
    });
    const site = profile({ options: ['--clusters=far,near', '--hold'] });
    const out = scratch();
    const words = ['campaign', 'submit', study(site, [2, 3]), '--out', out];
    t.regex((await mesoflux(words, { env: { PATH } })).stderr, /Job 3 on cluster far will/);
    t.regex(readFileSync(calls, 'utf8'), /\n.*--clusters=far job.sbatch\n.*--clusters=far --dependency=afterany:1:2 /);
    t.regex(
      (await mesoflux(['campaign', 'status', out], { env: { PATH } })).stdout,
      /1;far +pending\n.*2;far +pending/,
    );
    const again = await mesoflux(submitting(site, 2, join(out, 'ranks-2-repeat-1')), { env: { PATH } });
    t.regex(again.stderr, /job 1 on cluster far is still queued.*scancel --clusters=far/);
    t.deepEqual(everyJob(slurm), ['1', '2', '3']);
  },
);

withSlurm('a campaign folder of version 1 still opens', async (t, slurm) => {
  const out = scratch();
  const runs = [{ ranks: 2, folder: '.', set: {} }];
  writeFileSync(join(out, 'campaign.json'), JSON.stringify({ version: 1, name: 'a', kind: 'weak', case: CASE, runs }));
  writeFileSync(join(out, 'job.json'), '{"version":1,"job":"1"}');
  slurm('sbatch', '--hold', '--wrap', 'true');
  t.deepEqual(await campaignStatus(out), [{ ranks: 2, folder: '.', job: '1', state: 'pending' }]);
});
