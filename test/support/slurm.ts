import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import test from 'ava';
import { MPI_ENV } from './mpi.js';
import { inPackage } from './solve.js';
import { given, needs } from './tools.js';

process.env.PATH += ':/usr/sbin';
const LOCAL_SLURM = inPackage('scripts', 'local-slurm');
const runner =
  process.getuid() === 0
    ? needs(['slurmctld', 'munged', 'mpicc.openmpi', 'mpicc.mpich'], test.serial)
    : given(false, 'root, for a private SLURM', test.serial);

/** A test with a private SLURM. No client runs without it: one with no SLURM_CONF would search the network. */
export function withSlurm(title, body, { nodes = 1, select = 'CR_Core' } = {}) {
  runner(title, async (t) => {
    const folder = mkdtempSync(join(tmpdir(), 'mesoflux-slurm-'));
    chmodSync(folder, 0o755);
    const port = nodes === 1 ? 17000 + 2 * (process.pid % 5000) : 9000 + 8 * (process.pid % 900);
    const env = { ...process.env, LOCAL_SLURM_PORT: port, LOCAL_SLURM_NODES: nodes, LOCAL_SLURM_SELECT: select };
    execFileSync(LOCAL_SLURM, ['start', folder], { env, stdio: ['ignore', 'ignore', 'inherit'] });
    Object.assign(process.env, MPI_ENV, { SLURM_CONF: join(folder, 'slurm.conf') });
    try {
      await body(t, (...words) => execFileSync(words[0], words.slice(1), { encoding: 'utf8' }));
    } finally {
      execFileSync(LOCAL_SLURM, ['stop', folder], { env, stdio: 'ignore' });
      rmSync(folder, { recursive: true });
    }
  });
}
