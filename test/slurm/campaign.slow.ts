import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { readCampaign } from '../../slurm/campaign-plan.js';
import { check } from '../../src/index.js';
import { withSlurm } from '../support/slurm.js';
import { below, inPackage, scratch, writeScratch } from '../support/solve.js';
import { mesoflux, needs, until } from '../support/tools.js';
import { AWKWARD, CASE, jobOf } from './jobs.js';

needs(['gmsh'])('the weak campaign keeps about 48 cells on each cell rank', async (t) => {
  const { plan } = readCampaign(inPackage('configs', 'campaign-weak.toml'), { 'mesh.parameters.coarsenOutside': 3 });
  for (const { ranks, set } of plan.runs.filter(({ folder }) => folder.endsWith('-1'))) {
    below(t, Math.abs((await check(plan.case, { set })).cells / (ranks - 1) - 48), 1);
  }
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
    ranks: [2, 3],
    repeats: 2,
    set: { time: { periods: 0.05 } },
  };
  const submit = (more) => {
    writeFileSync(file, stringify({ ...plan, ...more }));
    return mesoflux(['campaign', 'submit', file, '--out', out]);
  };
  const collected = async () => {
    await until(() => slurm('squeue', '-h') === '');
    return readScaling(out);
  };
  t.like(await submit({ set_by_ranks: { 3: { 'solver.max_iterations': 1 } } }), { status: 0 });
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, /ranks-3-repeat-2 +3 +4 +(pending|failed)/);
  t.like(await collected(), [
    { ranks: '2', state: 'complete', cells: '48', speedup: '1', efficiency: '1', repeats: '2' },
    { state: 'failed', wall_s: '' },
  ]);

  t.regex((await submit({})).stderr, /Submitted 2 of 4 runs/);
  t.like(await collected(), Array(2).fill({ state: 'complete' }));
  t.is(jobOf(join(out, 'ranks-2-repeat-1')), '1');
  t.regex(
    readFileSync(join(out, 'report.html'), 'utf8'),
    /<h1>&#60;b&#62;&#38;: strong scaling<\/h1>\n<svg.*all gave the same answer/s,
  );
  t.regex((await submit({ set: {} })).stderr, /holds a run of another case or other settings/);

  const record = join(out, 'ranks-2-repeat-1', 'run.json');
  writeFileSync(record, readFileSync(record, 'utf8').replace('"steps": 4', '"steps": 5'));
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
  // SLURM refuses a time that has passed on the way to it.
  slurm('sh', '-c', 'for lead in 1 3 10; do scontrol update JobId=1 EndTime=now+$lead && exit; done; exit 1');
  await until(() => slurm('squeue', '-h', '-t', 'all', '-j', '1', '-o', '%T') === 'TIMEOUT\n');
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, / timeout/);

  writeFileSync(log, readFileSync(log, 'utf8').replace('JOB 1 ON', 'JOB 99 ON'));
  writeFileSync(join(run, 'job.json'), '{"version":1,"job":"99"}');
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, / timeout/);
  rmSync(log);
  t.regex((await mesoflux(['campaign', 'status', out])).stdout, / failed/);
});
