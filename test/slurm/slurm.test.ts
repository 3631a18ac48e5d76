import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { stringify } from 'smol-toml';
import { submitEnvironment } from '../../slurm/clients.js';
import { launcherFor } from '../../slurm/launcher.js';
import { resources } from '../../slurm/resources.js';
import { scalingRows } from '../../slurm/scaling.js';
import { loadSite } from '../../slurm/site.js';
import { line, setFlags } from '../../slurm/words.js';
import { parseAssignment } from '../../src/case/overrides.js';
import { submit, submitCampaign } from '../../src/index.js';
import { withSlurm } from '../support/slurm.js';
import { readRecord, scratch, writeScratch } from '../support/solve.js';
import { mesoflux } from '../support/tools.js';
import { CASE, profile, submitting } from './jobs.js';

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
  t.regex(stdout, /^#SBATCH --mem=\d{5}M$.*OPENBLAS_NUM_THREADS=1.*^mpirun /ms);
  t.false(existsSync(out));
});

test('a bad case, site or campaign is refused before anything is queued', async (t) => {
  const campaign = writeScratch(
    'campaign.toml',
    stringify({ version: 1, kind: 'weak', case: CASE, site: 'local', ranks: [2], set_by_ranks: { 3: {} } }),
  );
  const dryRun = (site, set) => submit(CASE, { site, set, ranks: 2, dryRun: true });
  for (const [attempt, message] of [
    [() => dryRun('local', { 'regions.core': 'steel' }), /no material "steel"/],
    [() => dryRun('nic6'), /no site "nic6". Name one of generic, local, nic5/],
    [() => dryRun(profile({ partition: 'a\nrm -r ~' })), /site\.toml: partition: must be one word/],
    [() => submitCampaign(campaign, { out: scratch(), dryRun: true }), /set_by_ranks\.3: 3 is not among the ranks/],
  ])
    await t.throwsAsync(attempt, { name: 'InputError', message });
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

test('each node gets the memory of rank 0 and of all the ranks that may lie beside it', (t) => {
  const MB = 2 ** 20;
  const need = { rank_0: 20_000 * MB, each_rank: 500 * MB, all_cells: 63_000 * MB };
  const nodes = (count, cores, cpus, megabytes) => Array(count).fill({ cores, cpus, megabytes });
  const ask = (ranks, keys, known = []) =>
    resources({ ...loadSite('generic'), ...keys }, ranks, need, known).options.join(' ');
  t.is(ask(1, {}), '--mem=83500M');
  t.is(ask(64, {}), '--mem=115000M');
  t.is(ask(64, { cpus_per_node: 64 }), '--nodes=1 --mem=115000M');
  t.is(ask(64, { cpus_per_node: 24 }), '--nodes=3 --ntasks-per-node=22 --mem=64000M');
  t.is(ask(64, {}, nodes(9, 32, 64, 256_000)), '--nodes=2 --ntasks-per-node=32 --mem=84000M');
  t.is(ask(64, {}, nodes(1, 32, 64, 256_000)), '--nodes=1 --mem=115000M');
  t.is(ask(64, { cpus_per_node: 64 }, nodes(9, 64, 64, 56_000)), '--nodes=4 --ntasks-per-node=16 --mem=52000M');
  t.is(ask(64, { options: ['-N 8'] }), '--ntasks-per-node=8 --mem=36000M');
  t.is(ask(64, { options: ['--ntasks-per-node=16'] }), '--nodes=4 --mem=52000M');
  t.is(ask(64, { options: ['-c2'], cpus_per_node: 64 }), '--nodes=2 --ntasks-per-node=32 --mem=84000M');
  t.is(ask(4, { options: ['--mem=0'] }), '');
  t.is(ask(4, { options: ['--mem-bind=local'], memory_per_cpu: 9000 }), '--mem-per-cpu=9000M');
  t.is(ask(4, { options: ['--exclusive'], memory_per_cpu: 9000 }), '--mem=36000M');
});

test("a job keeps the user's account and cluster, but nothing of the allocation that it is sent from", (t) => {
  const kept = { PATH: '/bin', SLURM_CONF: 'c', SLURM_CLUSTERS: 'b', SBATCH_ACCOUNT: 'a', PMIX_MCA_gds: 'hash' };
  const login = { ...kept, SLURM_CPU_BIND: 'cores' };
  t.deepEqual(submitEnvironment({ ...login, SQUEUE_USERS: 'x', SBATCH_ARRAY_INX: '1-2', SLURM_NTASKS: '9' }), login);
  t.deepEqual(submitEnvironment({ ...login, SLURM_JOB_ID: '7', SLURM_TRES_PER_TASK: 'cpu=4', PMIX_RANK: '0' }), kept);
});

test('the default launcher fits the MPI library and what SLURM offers', (t) => {
  const prefix = scratch();
  mkdirSync(join(prefix, 'lib64'));
  writeFileSync(join(prefix, 'lib64', 'libpmi2.so'), '');
  const intel = 'mpicc=/opt/impi/bin/mpicc\nintel=/opt/impi\n';
  for (const [probed, expected] of [
    ['Open MPI 5.0.3\nplugins=none pmi2 pmix', 'srun --mpi=pmix -K1'],
    ['Open MPI 5.0.3\nplugins=none pmi2', 'mpirun'],
    ['mpicc=/usr/bin/mpicc\nintel=/opt/impi', 'srun --mpi=pmi2 -K1'],
    ['cray=/opt/cray/pe/mpich', 'srun -K1'],
    [`${intel}pmi=/opt/pmix/lib/libpmi2.so`, 'srun --mpi=pmi2 -K1'],
    [`${intel}pmi=/usr/lib64/libpmi.so`, 'srun -K1'],
    [`${intel}srun=${prefix}/bin/srun`, `env I_MPI_PMI_LIBRARY=${prefix}/lib64/libpmi2.so srun --mpi=pmi2 -K1`],
    [`${intel}srun=${scratch()}/bin/srun`, 'mpiexec'],
  ])
    t.is(launcherFor('mpicc', probed).join(' '), expected);
});

withSlurm(
  "one job runs to its end, whatever the user's variables ask of SLURM",
  async (t, slurm) => {
    const out = scratch();
    const env = { SQUEUE_PARTITION: 'other', SBATCH_ARRAY_INX: '1-2', SLURM_MEM_PER_CPU: '1', SLURM_NTASKS: '9' };
    const { status, stderr } = await mesoflux(submitting('local', 2, out, '--wait'), { env });
    t.is(status, 0, stderr);
    t.regex(stderr, /Warning: the job does not use SBATCH_ARRAY_INX/);
    t.like(readRecord(out), { status: 'complete', transport: 'mpi', ranks: 2 });
    t.is(slurm('squeue', '-h', '-t', 'all', '-o', '%i %T'), '1 COMPLETED\n');
  },
  { select: 'CR_Core_Memory' },
);
