import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { withSlurm } from '../support/slurm.js';
import {
  below,
  inPackage,
  readGlobals,
  readRecord,
  scratch,
  solve,
  worstError,
  writeScratch,
} from '../support/solve.js';
import { command, mesoflux, setting, start } from '../support/tools.js';
import { AWKWARD, CASE, jobOf, wrapping } from './jobs.js';

const rowsOf = (out) => (existsSync(join(out, 'globals.csv')) ? readGlobals(out).time_s?.length : 0);

withSlurm('a job under srun is signalled, requeued and completed, with either MPI', async (t, slurm) => {
  const set = { 'time.periods': 1.5 };
  const expected = (await solve(CASE, set)).globals;
  const mpich = writeScratch('site.toml', 'version = 1\nmpicc = "mpicc.mpich"\n');
  // SLURM signals the script ahead of the time limit. A user's scancel signals the ranks.
  const attempt = async (site, target) => {
    const folder = join(scratch(), site === mpich ? `back\\slash ${AWKWARD}` : AWKWARD);
    cpSync(inPackage('test', 'reference', 'meshes'), join(folder, 'meshes'), { recursive: true });
    cpSync(CASE, join(folder, `${AWKWARD}.toml`));
    const out = join(folder, 'out');
    const words = [
      'submit',
      join(folder, `${AWKWARD}.toml`),
      '--site',
      site,
      '--ranks',
      '3',
      '--out',
      out,
      ...setting(set),
    ];
    const submission = start(command(...words, '--wait'));
    await submission.reaches(() => rowsOf(out) > 2);
    slurm('scancel', '--signal=USR1', ...target, jobOf(out));
    t.regex((await mesoflux([...words, '--force'])).stderr, /is still queued/);
    const { status, stderr } = await submission.done;
    t.is(status, 0, stderr);
    t.regex(slurm('scontrol', 'show', 'job', jobOf(out)), /JobState=COMPLETED.*Restarts=1/s);
    t.regex(readFileSync(join(out, 'slurm.log'), 'utf8'), /Stopped after.*Resuming after step.*Solved/s);
    t.like(readRecord(out), { status: 'complete', transport: 'mpi', ranks: 3 });
    below(t, worstError(expected, readGlobals(out)), 1e-6);
    t.false(readdirSync(out).includes('oops'));
  };
  await Promise.all([attempt('local', ['--batch']), attempt(mpich, [])]);
});

withSlurm('a job that is signalled before its ranks have started is requeued and completed', async (t, slurm) => {
  const signal = '[ -z "${SLURM_JOB_ID:-}" ] || [ -n "${SLURM_RESTART_COUNT:-}" ] || kill -USR1 $$';
  const attempt = async (profile, expected) => {
    const out = scratch();
    const site = writeScratch('site.toml', stringify({ version: 1, ...profile }));
    const { status, stderr } = await mesoflux([
      ...['submit', CASE, '--site', site, '--ranks', '1', '--out', out, '--wait'],
      ...setting({ 'time.periods': 0.1 }),
    ]);
    t.is(status, 0, stderr);
    t.regex(slurm('scontrol', 'show', 'job', jobOf(out)), /JobState=COMPLETED.*Restarts=1/s);
    t.regex(readFileSync(join(out, 'slurm.log'), 'utf8'), expected);
  };
  // The controller misses the job's first question and its first request.
  const flaky = wrapping({ scontrol: 'mkdir "$0$1" 2>/dev/null && exit 1; exec $real "$@"' });
  const strict = ['set -euo pipefail', `PATH=${flaky}`, 'export SQUEUE_PARTITION=other SLURM_CLUSTERS=other'];
  await Promise.all([
    attempt(
      { setup: [...strict, signal], launcher: ['env', '-u', 'SLURM_CLUSTERS', 'srun'] },
      /Resuming after step 1\b.*Solved/s,
    ),
    attempt({ launcher: ['sh', '-c', `${signal}; exec "$@"`, 'sh'] }, /Solved/),
  ]);
});

withSlurm('ranks that miss the first signal are signalled again', async (t) => {
  const out = scratch();
  const swallow = `trap 'heard=1' USR1; kill -USR1 $PPID; until [ "$heard" ]; do sleep 0.1; done; exec "$@"`;
  const launcher = ['bash', '-c', swallow, 'bash'];
  const site = writeScratch('site.toml', stringify({ version: 1, launcher, max_requeues: 0 }));
  const words = ['submit', CASE, '--site', site, '--ranks', '1', '--out', out, '--wait'];
  t.like(await mesoflux([...words, ...setting({ 'time.periods': 1e4 })]), { status: 75 });
});

withSlurm('a cancelled job stays cancelled, and one that does not converge says so', async (t, slurm) => {
  const submit = (out, set) =>
    start(command('submit', CASE, '--site', 'local', '--ranks', '2', '--out', out, '--wait', ...setting(set)));
  const out = scratch();
  const endless = submit(out, { 'time.periods': 1e4 });
  await endless.reaches(() => rowsOf(out) > 2);
  slurm('scancel', jobOf(out));
  t.not((await endless.done).status, 0);
  t.regex(slurm('scontrol', 'show', 'job', jobOf(out)), /JobState=CANCELLED.*Restarts=0/s);
  t.like(await submit(scratch(), { 'solver.max_iterations': 1 }).done, { status: 3 });
});

withSlurm('submit --resume refuses another case at once, and does not take an old record for its own', async (t) => {
  const { out } = await solve(CASE, { 'time.periods': 0.05 });
  const submit = (site, set, ...flags) =>
    mesoflux([
      'submit',
      CASE,
      '--site',
      site,
      '--ranks',
      '2',
      '--out',
      out,
      '--resume',
      '--wait',
      ...setting(set),
      ...flags,
    ]);
  const changed = { 'time.periods': 0.1, 'materials.iron.conductivity': 2e7 };
  t.like(await submit('local', changed), { status: 2 });
  t.like(await submit(writeScratch('site.toml', 'version = 1\nlauncher = ["false"]\n'), { 'time.periods': 0.1 }), {
    status: 1,
  });
  t.like(await submit('local', changed, '--force'), { status: 0 });
  t.like(readRecord(out), { steps: 8, case: { materials: { iron: { conductivity: 2e7 } } } });
});
