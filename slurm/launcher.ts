import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { line } from './words.js';

// The default launcher, after SLURM's MPI guide and the vendors' own.

/** Shell lines that print what `launcherFor` reads. */
export function probe(mpicc: string, askSlurm: boolean): string[] {
  return [
    `echo "mpicc=$(command -v ${line([mpicc])})"`,
    'echo "srun=$(command -v srun)"',
    'echo "cray=$CRAY_MPICH_DIR"; echo "intel=$I_MPI_ROOT"; echo "pmi=$I_MPI_PMI_LIBRARY"',
    `${line([mpicc, '--showme:version'])} 2>/dev/null`,
    ...(askSlurm ? ['echo "plugins=$(srun --mpi=list 2>&1 | tr "\\n" " ")"'] : []),
  ];
}

/** With -K1 the job ends when a rank dies. */
const srun = (plugin?: string): string[] => ['srun', ...(plugin ? [`--mpi=${plugin}`] : []), '-K1'];

/** Intel MPI talks to srun only through a library that it is told of. Without one each rank is a world of its own. */
function intelLauncher(named: string, srunPath: string): string[] {
  if (named) return srun(/pmi[2x]/.exec(basename(named))?.[0]);
  const prefix = dirname(dirname(srunPath));
  const library = ['lib64', 'lib', 'lib64/slurm', 'lib/slurm', 'lib/x86_64-linux-gnu']
    .map((folder) => join(prefix, folder, 'libpmi2.so'))
    .find((file) => srunPath !== '' && existsSync(file));
  return library ? ['env', `I_MPI_PMI_LIBRARY=${library}`, ...srun('pmi2')] : ['mpiexec'];
}

export function launcherFor(mpicc: string, probed: string): string[] {
  const fact = (name: string): string => new RegExp(`^${name}=(.*)$`, 'm').exec(probed)?.[1] ?? '';
  if (probed.includes('Open MPI')) {
    // SLURM may be built without PMIx, and Open MPI 5 speaks nothing else.
    const lacksPmix = /\bnone\b/.test(fact('plugins')) && !/\bpmix\b/.test(fact('plugins'));
    return lacksPmix ? [mpicc.replace(/[^/]*$/, (name) => name.replace(/^[^.]*/, 'mpirun'))] : srun('pmix');
  }
  if (fact('intel') && fact('mpicc').startsWith(fact('intel'))) return intelLauncher(fact('pmi'), fact('srun'));
  // Cray MPICH has a PMI of its own, which the site makes srun's default.
  return fact('cray') ? srun() : srun('pmi2');
}
