import { $, which, type ProcessOutput } from 'zx';
import { InputError } from '../src/errors.js';
import { quote } from './words.js';

// SLURM's commands take options from the environment, and sbatch hands that environment on to the job's srun.

/** zx, with plain bash and our quoting whatever the user's shell. */
export const shell = $({ shell: 'bash', prefix: '', postfix: '', quote, quiet: true, nothrow: true, input: '' });

/** These would outrank directives that the run depends on, or make many jobs of one. */
const OVERRULING =
  /^SBATCH_(ARRAY_INX|ERROR|INPUT|JOB_NAME|MEM_PER_\w+|NO_REQUEUE|OPEN_MODE|OUTPUT|REQUEUE|SIGNAL|TIMELIMIT|WAIT)$/;
const FILTERS = /^(SQUEUE|SCONTROL|SINFO|SACCT|SCANCEL)_/;
/** These describe the allocation or launch that we are in, or shape the steps of the next. */
const OF_A_JOB = /^(SLURMD?_|SRUN_|PMIX_(?!MCA_)|PMI_(FD|ID|JOBID|PORT|RANK|SIZE)$|OMPI_COMM_WORLD_)/;
const OF_THE_SITE =
  /^SLURM_(CONF|CONF_SERVER|JWT|SACK_\w+|CLUSTERS|ACCOUNT|HINT|MPI_TYPE|PMIX_(DIRECT_\w+|\w*TMPDIR|TIMEOUT))$/;
/** A user's own choice on a login node, but the masks of a step inside an allocation. */
const BINDING = /^SLURM_(CPU|MEM)_BIND$/;

/** The user's environment, less what would bend a new job or hide one. Account, partition, QOS and the like stay. */
export function submitEnvironment(env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const stays = (name: string): boolean =>
    OF_THE_SITE.test(name) ||
    (BINDING.test(name) && !env.SLURM_JOB_ID) ||
    ![OVERRULING, FILTERS, OF_A_JOB].some((pattern) => pattern.test(name));
  return Object.fromEntries(Object.entries(env).filter(([name]) => stays(name)));
}

export const hasSlurm = (): boolean => ['sbatch', 'squeue'].some((name) => which.sync(name, { nothrow: true }));

/** Checks that jobs can be queued here, and tells which of the user's settings will not apply to them. */
export function assertSlurm(notify: (text: string) => void): void {
  if (!which.sync('sbatch', { nothrow: true }))
    throw new InputError(
      'sbatch is not installed here. Submit from a login node of the cluster, or see the script with --dry-run.',
    );
  const unused = Object.keys(process.env).filter((name) => OVERRULING.test(name));
  if (unused.length > 0)
    notify(`Warning: the job does not use ${unused.sort().join(', ')}. Set its time and memory in the site profile.`);
}

export const clusterFlag = (cluster: string | undefined): string[] => (cluster ? [`--clusters=${cluster}`] : []);

/** Runs a command that only reads, on the cluster that is named or else this one. */
export async function query(command: string, cluster: string | undefined, words: string[]): Promise<ProcessOutput> {
  const env = submitEnvironment();
  delete env.SLURM_CLUSTERS;
  // Inside a job its own cluster needs no flag, and so no accounting database, which a compute node may not reach.
  const flag = cluster === process.env.SLURM_CLUSTER_NAME ? [] : clusterFlag(cluster);
  return shell({ env, timeout: '30s' })`${command} ${flag} ${words}`;
}
