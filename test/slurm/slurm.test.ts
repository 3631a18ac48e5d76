import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { stringify } from 'smol-toml';
import { readCampaign } from '../../slurm/campaign-plan.js';
import { scalingRows } from '../../slurm/scaling.js';
import { line, setFlags } from '../../slurm/script.js';
import { parseAssignment } from '../../src/case/overrides.js';
import { check } from '../../src/index.js';
import { withSlurm } from '../support/slurm.js';
import {
  below,
  inPackage,
  readGlobals,
  readRecord,
  referenceCase,
  scratch,
  solve,
  worstError,
  writeScratch,
} from '../support/solve.js';
import { command, mesoflux, needs, setting, start, until } from '../support/tools.js';

const CASE = referenceCase('hmm-3d-nonlinear');
const AWKWARD = `it's a "$(touch oops)" \`x\` 100%j; $HOME`;

test('any text stays one word of a script, and any value one --set', (t) => {
  const text = fc.string({ unit: fc.constantFrom(...`ab '"$\\\`\n*;#~é`) });
  const property = fc.property(fc.array(text, { minLength: 1 }), (words) => {
    t.is(execFileSync('bash', ['-c', `printf '%s|' ${line(words)}`], { encoding: 'utf8' }), `${words.join('|')}|`);
    const value = { list: words, number: 1e-7, nested: { on: true } };
    t.is(JSON.stringify(parseAssignment(setFlags({ 'a.b': value })[1])), JSON.stringify(['a.b', value]));
  });
  fc.assert(property, { seed: 4, numRuns: 30 });
});

test('--dry-run prints the script for NIC5, and writes nothing', async (t) => {
  const out = join(scratch(), 'out');
  const { status, stdout } = await mesoflux([
    'submit',
    CASE,
    '--site',
    'nic5',
    '--ranks',
    '64',
    '--out',
    out,
    '--dry-run',
  ]);
  t.is(status, 0);
  const lines = [
    '--partition=batch',
    '--ntasks=64',
    '--nodes=1',
    '--time=2-00:00:00',
    '--signal=B:USR1@600',
    '--requeue',
  ].map((option) => `#SBATCH ${option}`);
  for (const expected of [...lines, 'module load OpenMPI || exit 1'])
    t.true(stdout.split('\n').includes(expected), expected);
  t.regex(stdout, /^#SBATCH --mem-per-cpu=\d{3}M$.*OPENBLAS_NUM_THREADS=1.*^mpirun /ms);
  t.false(existsSync(out));
});

test('a bad case, site or campaign is refused before anything is queued', async (t) => {
  const profile = writeScratch('site.toml', 'version = 1\npartition = "a\\nrm -r ~"\n');
  const campaign = writeScratch(
    'campaign.toml',
    stringify({ version: 1, kind: 'weak', case: CASE, site: 'local', ranks: [2], set_by_ranks: { 3: {} } }),
  );
  for (const [words, message] of [
    [['submit', CASE, '--site', 'local', '--ranks', '2', '--set', 'regions.core=steel'], /no material "steel"/],
    [['submit', CASE, '--site', 'nic6', '--ranks', '2'], /no site "nic6". Name one of generic, local, nic5/],
    [['submit', CASE, '--site', profile, '--ranks', '2'], /site\.toml: partition: must be one word/],
    [['campaign', 'submit', campaign, '--out', scratch()], /set_by_ranks\.3: 3 is not among the ranks/],
  ]) {
    const { status, stderr } = await mesoflux([...words, '--dry-run']);
    t.is(status, 2);
    t.regex(stderr, message);
  }
});

needs(['gmsh'])('the weak campaign keeps about 48 cells on each cell rank', async (t) => {
  const { plan } = readCampaign(inPackage('configs', 'campaign-weak.toml'), { 'mesh.parameters.coarsenOutside': 3 });
  for (const { ranks, set } of plan.runs.filter(({ folder }) => folder.endsWith('-1'))) {
    below(t, Math.abs((await check(plan.case, { set })).cells / (ranks - 1) - 48), 1);
  }
});

test('scaling figures are medians, against the smallest run, for each cell rank', (t) => {
  const run = (ranks, cells, wall) => ({
    ranks,
    state: 'complete',
    record: { cells, wall_s: wall, phases: {}, parallel: { serial_s: 1, slowest_s: wall / 2, mean_s: wall / 4 } },
  });
  const rows = scalingRows([
    run(4, 30, 10),
    run(4, 30, 12),
    run(4, 30, 90),
    run(7, 60, 16),
    { ranks: 9, state: 'timeout' },
  ]);
  t.like(rows, [
    { ranks: 4, wall_s: 12, speedup: 1, efficiency: 1, imbalance: 1, projected_s: 7 },
    { ranks: 7, speedup: 1.5, efficiency: 0.75, projected_efficiency: 60 / 9 / (30 / 7) / 2 },
    { ranks: 9, state: 'timeout', wall_s: undefined },
  ]);
});

const rowsOf = (out) => (existsSync(join(out, 'globals.csv')) ? readGlobals(out).time_s?.length : 0);
const jobOf = (out) => JSON.parse(readFileSync(join(out, 'job.json'), 'utf8')).job;

withSlurm('a job under srun is signalled, requeued and completed, with either MPI', async (t, slurm) => {
  const set = { 'time.periods': 4 };
  const expected = (await solve(CASE, set)).globals;
  const mpich = writeScratch('site.toml', 'version = 1\nmpicc = "mpicc.mpich"\n');
  // SLURM signals the script ahead of the time limit. A user's scancel signals the ranks.
  for (const [site, target] of [
    ['local', ['--batch']],
    [mpich, []],
  ]) {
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
  }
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
  await Promise.all([
    attempt({ setup: [signal] }, /Resuming after step 1\b.*Solved/s),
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

function readScaling(out) {
  const [header, ...rows] = readFileSync(join(out, 'scaling.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
}

withSlurm('a campaign collects itself, shows failures, redoes only those, and checks its answers', async (t, slurm) => {
  const out = join(scratch(), AWKWARD);
  const file = join(scratch(), '<b>&.toml');
  const plan = {
    version: 1,
    kind: 'strong',
    case: CASE,
    site: 'local',
    ranks: [2, 3, 4],
    repeats: 2,
    set: { time: { periods: 0.1 } },
  };
  const submit = (more) => {
    writeFileSync(file, stringify({ ...plan, ...more }));
    return mesoflux(['campaign', 'submit', file, '--out', out]);
  };
  const collected = async () => {
    await until(() => slurm('squeue', '-h') === '');
    return readScaling(out);
  };
  t.like(await submit({ set_by_ranks: { 4: { 'solver.max_iterations': 1 } } }), { status: 0 });
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, /ranks-4-repeat-2 +4 +6 +pending/);
  t.like(await collected(), [
    { ranks: '2', state: 'complete', cells: '48', speedup: '1', efficiency: '1' },
    { state: 'complete', repeats: '2' },
    { state: 'failed', wall_s: '' },
  ]);

  t.regex((await submit({})).stderr, /Submitted 2 of 6 runs/);
  t.like(await collected(), Array(3).fill({ state: 'complete' }));
  t.is(jobOf(join(out, 'ranks-2-repeat-1')), '1');
  t.regex(
    readFileSync(join(out, 'report.html'), 'utf8'),
    /<h1>&#60;b&#62;&#38;: strong scaling<\/h1>\n<svg.*all gave the same answer/s,
  );
  t.regex((await submit({ set: {} })).stderr, /holds a run of another case or other settings/);

  const record = join(out, 'ranks-2-repeat-1', 'run.json');
  writeFileSync(record, readFileSync(record, 'utf8').replace('"steps": 8', '"steps": 9'));
  t.regex((await submit({})).stderr, /the case has since changed in the end time/);

  const table = join(out, 'ranks-3-repeat-2', 'globals.csv');
  writeFileSync(table, readFileSync(table, 'utf8').replace(/\n0,0,0/, '\n0,0,1e-4'));
  const { status, stderr } = await mesoflux(['campaign', 'collect', out]);
  t.is(status, 1);
  t.regex(stderr, /The answer of ranks-3-repeat-2 differs/);
});

withSlurm('a run that meets its time limit shows as a timeout, also after SLURM forgets it', async (t, slurm) => {
  const out = scratch();
  const run = join(out, 'ranks-2-repeat-1');
  const log = join(run, 'slurm.log');
  const setup = ['[ -z "${SLURM_JOB_ID:-}" ] || { echo started; sleep 600; }'];
  const site = writeScratch('site.toml', stringify({ version: 1, setup }));
  const file = writeScratch('slow.toml', stringify({ version: 1, kind: 'weak', case: CASE, site, ranks: [2] }));
  t.like(await mesoflux(['campaign', 'submit', file, '--out', out]), { status: 0 });
  await until(() => existsSync(log) && readFileSync(log, 'utf8').includes('started'));
  slurm('scontrol', 'update', 'JobId=1', 'EndTime=now');
  await until(() => slurm('squeue', '-h', '-t', 'all', '-j', '1', '-o', '%T') === 'TIMEOUT\n');
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, / timeout/);

  writeFileSync(log, readFileSync(log, 'utf8').replace('JOB 1 ON', 'JOB 99 ON'));
  writeFileSync(join(run, 'job.json'), '{"version":1,"job":"99"}');
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, / timeout/);
  rmSync(log);
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, / failed/);
});
