import { join, resolve } from 'node:path';
import { cacheFolder } from '../src/paths.js';
import { submitEnvironment } from './clients.js';
import { optionOf } from './options.js';
import type { Site } from './site.js';
import { line, quote } from './words.js';

/** The variables that choose our tools and addons. A script may be read by others, so the gRPC token is not one. */
const OURS = /^(MESOFLUX_(?!TOKEN$|CACHE$)\w+|CC|SUITESPARSE_ROOT)$/;

/** The entries of an --export that withholds the user's environment from the job. */
function exportList(site: Site): string[] | undefined {
  const entries = (process.env.SBATCH_EXPORT ?? optionOf(site, 'export') ?? 'ALL').split(',');
  return entries.some((entry) => /^(ALL)?$/i.test(entry)) ? undefined : entries;
}

export const startsAfresh = (site: Site): boolean => exportList(site) !== undefined;

/** The variables that a job starts with, as nearly as a login node can tell. */
export function inherited(site: Site): NodeJS.ProcessEnv {
  const env = submitEnvironment();
  const entries = exportList(site);
  if (!entries) return env;
  const kept = Object.entries(env).filter(
    ([name]) => /^(HOME|USER|LOGNAME|SLURM_.*)$/.test(name) || entries.includes(name),
  );
  const given = entries.flatMap((entry) => {
    const at = entry.indexOf('=');
    return at > 0 ? [[entry.slice(0, at), entry.slice(at + 1)] as const] : [];
  });
  return Object.fromEntries([['PATH', '/usr/local/bin:/usr/bin:/bin'] as const, ...kept, ...given]);
}

/** A login shell has the module command, and gives a job that starts afresh its PATH. */
export const shellFlags = (site: Site): string[] => (site.modules.length > 0 || startsAfresh(site) ? ['-l'] : []);

/**
 * Some sites define `module` only outside jobs, and `module use` does not outlive --export=NONE. The submitter's
 * folders are a last resort, since a node's own may hold builds for its processor.
 */
function moduleLines({ modules, setup }: Site): string[] {
  if (modules.length === 0 && !setup.some((text) => /\b(module|ml)\s/.test(text))) return [];
  const { MODULESHOME, MODULEPATH = '' } = process.env;
  const folders = MODULEPATH.split(':').filter(Boolean);
  const lookFurther = (name: string): string[] =>
    folders.length > 0 ? [`module is-avail ${quote(name)} 2>/dev/null || module use --append "\${folders[@]}"`] : [];
  return [
    ...(MODULESHOME ? [`type module &>/dev/null || . ${quote(join(MODULESHOME, 'init', 'bash'))}`] : []),
    ...(folders.length > 0 && modules.length > 0 ? [`folders=(${line(folders)})`] : []),
    ...modules.flatMap((name) => [...lookFurther(name), `module load ${quote(name)} || exit 1`]),
  ];
}

/** The shell lines that set up a job, and the preparations for it. */
export function environment(site: Site): string[] {
  const ours = Object.entries(process.env).filter(([name]) => OURS.test(name) && startsAfresh(site));
  return [
    ...ours.map(([name, value = '']) => `export ${name}=${quote(value)}`),
    ...moduleLines(site),
    // srun would inherit the job's --export=NONE, and start the ranks without all this.
    'export SLURM_EXPORT_ENV=ALL; unset SRUN_EXPORT_ENV',
    ...site.setup,
    // The setup lines may be strict with themselves. What follows handles its own failures.
    'set +eu',
    'export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1',
    `export MESOFLUX_CACHE=${quote(resolve(cacheFolder()))}`,
    ...(site.mpicc ? [`export MESOFLUX_MPICC=${quote(site.mpicc)}`] : []),
  ];
}
