import { isSoleProgram } from './slurm-task.js';

/** How a launcher such as mpirun or srun started this process. */
export interface Launch {
  readonly rank: number;
  /** The number of ranks, where the launcher says. */
  readonly size?: number;
  /** There are at least so many. */
  readonly fewest: number;
  /** MPI compiler wrappers that fit the launcher, best first. */
  readonly compilers: readonly string[];
}

type Family = 'openmpi' | 'mpich';

/** Debian installs both families side by side. On a Cray, `cc` is the wrapper of cray-mpich. */
export function mpiCompilers(family: Family, env: NodeJS.ProcessEnv = process.env): string[] {
  if (env.MESOFLUX_MPICC?.trim()) return [env.MESOFLUX_MPICC];
  return env.CRAY_MPICH_DIR && env.CRAYPE_VERSION ? ['cc'] : [`mpicc.${family}`, 'mpicc'];
}

/**
 * Reads the variables that launchers set. Undefined for a process started by hand or by a batch script, or as the only
 * task of an srun. A process also inherits the variables of any launcher further out, so the order matters.
 */
export function detectLaunch(env: NodeJS.ProcessEnv = process.env): Launch | undefined {
  const launch = (rank: string | undefined, size: string | undefined, family: Family, here = '1'): Launch => ({
    rank: Number(rank ?? 0),
    size: size === undefined ? undefined : Number(size),
    fewest: Math.max(Number(rank ?? 0) + 1, Number(here)),
    compilers: mpiCompilers(family, env),
  });
  if (env.OMPI_COMM_WORLD_SIZE) return launch(env.OMPI_COMM_WORLD_RANK, env.OMPI_COMM_WORLD_SIZE, 'openmpi');

  // Hydra is the mpirun of MPICH and of Intel MPI. With -pmi-port it gives no size.
  if (env.PMI_PORT && env.PMI_ID) return launch(env.PMI_ID, undefined, 'mpich', env.MPI_LOCALNRANKS);
  const tasks = env.SLURM_STEP_NUM_TASKS;
  if (!env.MPI_LOCALNRANKS && isSoleProgram(env)) return undefined;
  const isPmix = !env.MPI_LOCALNRANKS && env.SLURM_MPI_TYPE?.startsWith('pmix') && env.PMIX_RANK;
  if (env.PMI_SIZE && !isPmix && !(env.PMI_SIZE === '1' && tasks)) return launch(env.PMI_RANK, env.PMI_SIZE, 'mpich');
  if (tasks === '1') return undefined;

  // Cray's mpiexec and aprun.
  const cray = env.PALS_RANKID ?? env.ALPS_APP_PE;
  if (cray) return launch(cray, tasks, 'mpich', env.PALS_LOCAL_SIZE);
  if (env.PMIX_RANK) return launch(env.PMIX_RANK, tasks, 'openmpi');
  return tasks && env.SLURM_PROCID ? launch(env.SLURM_PROCID, tasks, 'openmpi') : undefined;
}
