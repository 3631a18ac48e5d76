import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** How a launcher such as mpirun or srun started this process. */
export interface Launch {
  readonly rank: number;
  /** The number of ranks, where the launcher says. */
  readonly size?: number;
  /** MPI compiler wrappers that fit the launcher, best first. */
  readonly compilers: readonly string[];
}

/** Reads the variables that launchers set. Undefined for a process started by hand, or as the only task of an srun. */
export function detectLaunch(env: NodeJS.ProcessEnv = process.env): Launch | undefined {
  const launch = (rank: string | undefined, size: string | undefined, debianName: string): Launch => ({
    rank: Number(rank ?? 0),
    size: size === undefined ? undefined : Number(size),
    compilers: env.MESOFLUX_MPICC ? [env.MESOFLUX_MPICC] : compilersFor(env, debianName),
  });
  if (env.OMPI_COMM_WORLD_SIZE) return launch(env.OMPI_COMM_WORLD_RANK, env.OMPI_COMM_WORLD_SIZE, 'mpicc.openmpi');
  const tasks = env.SLURM_STEP_NUM_TASKS;
  if (env.PMI_SIZE && !(env.PMI_SIZE === '1' && tasks)) return launch(env.PMI_RANK, env.PMI_SIZE, 'mpicc.mpich');
  if (tasks === '1') return undefined;
  if (env.PMIX_RANK) return launch(env.PMIX_RANK, tasks, 'mpicc.openmpi');
  return tasks && env.SLURM_PROCID ? launch(env.SLURM_PROCID, tasks, 'mpicc.openmpi') : undefined;
}

/** Debian installs both libraries side by side in /usr/bin. An mpicc that a module puts before those wins. */
function compilersFor(env: NodeJS.ProcessEnv, debianName: string): string[] {
  const folder = env.PATH?.split(delimiter).find((candidate) => existsSync(join(candidate, 'mpicc')));
  return folder !== undefined && !existsSync(join(folder, debianName)) ? ['mpicc'] : [debianName, 'mpicc'];
}
