import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCampaign } from '../../slurm/campaign-plan.js';
import { check } from '../../src/index.js';
import { withSlurm } from '../support/slurm.js';
import { inPackage, scratch } from '../support/solve.js';
import { mesoflux, until } from '../support/tools.js';
import { CASE, jobOf, logOf, profile, submitting } from './jobs.js';

const megabytes = ({ rank_0, each_rank, all_cells }, together, ranks) =>
  (rank_0 + (together - 1) * (each_rank + all_cells / (ranks - 1))) / 2 ** 20;

/** What SLURM holds for a job on each node. */
function granted(slurm, job) {
  const [, amount, unit] = /MinMemoryNode=([\d.]+)([MG])/.exec(slurm('scontrol', 'show', 'job', job));
  return amount * (unit === 'G' ? 1024 : 1);
}

withSlurm(
  'a node of 256 GB takes every run of the campaigns for NIC5',
  async (t, slurm) => {
    const files = readdirSync(inPackage('configs')).filter((name) => name.startsWith('campaign-'));
    t.true(files.includes('campaign-strong-3072.toml'));
    for (const file of files.map((name) => inPackage('configs', name))) {
      const { stdout, stderr } = await mesoflux(['campaign', 'submit', file, '--out', scratch(), '--dry-run']);
      const scripts = stdout.split(/^(?=#!)/m);
      const { plan } = readCampaign(file, {});
      t.is(scripts.length, plan.runs.length, stderr);
      for (const script of new Map(scripts.map((text, k) => [plan.runs[k].ranks, text])).values()) {
        const path = join(scratch(), 'job.sbatch');
        writeFileSync(path, script);
        t.regex(script, /^#SBATCH --exclusive$/m);
        t.regex(slurm('sh', '-c', 'sbatch --test-only "$0" 2>&1', path), /to start at/);
      }
      if (!file.includes('3072')) continue;
      const [{ ranks, set }] = plan.runs;
      const need = megabytes((await check(plan.case, { set })).memory_bytes, ranks, ranks);
      t.true(Number(/--mem=(\d+)M/.exec(scripts[0])[1]) >= need);
    }
  },
  { select: 'CR_Core_Memory' },
);

withSlurm(
  'on several nodes, none gets more ranks than it has memory for, though SLURM would pack them',
  async (t, slurm) => {
    const need = (await check(CASE)).memory_bytes;
    // In place of mesoflux, each rank says where it is.
    const where = ['bash', '-c', 'echo "slots $SLURM_TASKS_PER_NODE"; srun printenv SLURMD_NODENAME'];
    const attempt = async (ranks, keys, counts) => {
      const out = scratch();
      const { status, stderr } = await mesoflux(submitting(profile({ launcher: where, ...keys }), ranks, out));
      t.is(status, 0, stderr);
      await until(() => slurm('squeue', '-h', '-j', jobOf(out)) === '');
      const [slots, ...hosts] = logOf(out).trim().split('\n');
      t.is(slots, `slots ${counts}`);
      const placed = [...new Set(hosts)].map((host) => hosts.filter((each) => each === host).length);
      t.deepEqual(placed.sort().reverse(), counts, logOf(out));
      t.true(granted(slurm, jobOf(out)) >= megabytes(need, counts[0], ranks));
    };
    await attempt(8, { cpus_per_node: 3, options: ['--exclusive'] }, [3, 3, 2]);
    await attempt(7, { options: ['--nodes=2'] }, [4, 3]);
    await attempt(65, { options: ['--exclusive'] }, [33, 32]);
  },
  { nodes: 3, select: 'CR_Core_Memory,CR_Pack_Nodes' },
);
