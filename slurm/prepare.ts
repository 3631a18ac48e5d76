import type { CaseReport } from '../src/case/inspect.js';
import type { Finding } from '../src/output/finding.js';
import type { Overrides } from '../src/case/overrides.js';
import { InputError } from '../src/errors.js';
import { shell } from './queue.js';
import { environment, line, mesoflux, setFlags, shellFlags, type RunJob } from './script.js';
import type { Site } from './site.js';

// Compute nodes may have no compiler, no Gmsh and no network. So all is built here, under the job's own modules.

const MARK = 'mesoflux-output';

/** Runs mesoflux in the job's environment, and gives the JSON that it prints. */
async function ask(site: Site, words: string[]): Promise<unknown> {
  const script = [...environment(site), `echo ${MARK}`, line(mesoflux(...words, '--json'))].join('\n');
  const { exitCode, stdout, stderr } = await shell`bash ${shellFlags(site)} -c ${script}`;
  const answer = stdout.split(`${MARK}\n`).at(1);
  if (answer === undefined)
    throw new InputError(`the site profile's modules or setup lines fail here:\n${stderr.trim()}`);
  if (exitCode !== 0)
    throw new (exitCode === 2 ? InputError : Error)(
      stderr
        .slice(Math.max(0, stderr.indexOf('mesoflux: ')))
        .replace('mesoflux: ', '')
        .trim(),
    );
  return JSON.parse(answer);
}

/** srun starts Open MPI through PMIx, and MPICH through PMI-2. */
async function defaultLauncher(site: Site): Promise<Pick<RunJob['site'], 'launcher' | 'mpicc'>> {
  const mpicc = site.mpicc ?? 'mpicc';
  const { stdout } =
    await shell`bash ${shellFlags(site)} -c ${[...environment(site), line([mpicc, '--showme:version'])].join('\n') + ' 2>&1'}`;
  return { launcher: ['srun', stdout.includes('Open MPI') ? '--mpi=pmix' : '--mpi=pmi2', '-K1'], mpicc };
}

/** Settles a site's launcher, and builds the addons. A dry run may be made away from the cluster, so it builds nothing. */
export async function prepareSite(
  profile: Site,
  dryRun: boolean,
  notify: (text: string) => void,
): Promise<RunJob['site']> {
  const here = dryRun ? withoutModules(profile) : profile;
  const site = { ...profile, ...(profile.launcher ? { launcher: profile.launcher } : await defaultLauncher(here)) };
  if (dryRun) return site;
  const findings = (await ask(site, ['doctor'])) as Finding[];
  for (const { name, detail } of findings.filter(({ found }) => !found)) {
    if (name === 'MPI')
      throw new InputError(`the job needs MPI: ${detail} In a site profile, see "modules" and "mpicc".`);
    if (name === 'C kernels' || name === 'CHOLMOD') notify(`No ${name}: ${detail}`);
  }
  return site;
}

function withoutModules(site: Site): Site {
  return { ...site, modules: [], setup: [] };
}

/** Validates a case, which also meshes it. */
export async function prepareCase(site: Site, file: string, set: Overrides, dryRun: boolean): Promise<CaseReport> {
  const report = (await ask(dryRun ? withoutModules(site) : site, ['check', file, ...setFlags(set)])) as
    CaseReport | { kind: 'mesh' } | { kind: 'table' };
  if (report.kind === 'mesh' || report.kind === 'table')
    throw new InputError(`${file} is a ${report.kind}. Submit a case file that names it.`);
  return report;
}

/** SLURM pools a job's memory on each node, so rank 0 can use the others' spare. */
export function megabytesPerCpu(site: Site, { memory_bytes: need }: CaseReport, ranks: number): number {
  const beside = Math.min(ranks, site.cpus_per_node ?? ranks);
  const cellRank = need.each_rank + need.all_cells / Math.max(1, ranks - 1);
  return site.memory_per_cpu ?? 100 * Math.ceil((cellRank + need.rank_0 / beside) / 2 ** 20 / 100);
}
