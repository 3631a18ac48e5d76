import { basename } from 'node:path';
import type { ProcessOutput } from 'zx';
import { during } from '../src/activity.js';
import type { CaseReport } from '../src/case/inspect.js';
import type { Finding } from '../src/output/finding.js';
import type { Overrides } from '../src/case/overrides.js';
import { InputError } from '../src/errors.js';
import { shell, submitEnvironment } from './clients.js';
import { environment, inherited, shellFlags, startsAfresh } from './environment.js';
import { launcherFor, probe } from './launcher.js';
import type { RunJob } from './script.js';
import type { Site } from './site.js';
import { line, mesoflux, setFlags } from './words.js';

// Compute nodes may have no compiler, no Gmsh and no network. So all is built here, under the job's own modules.

const MARK = 'mesoflux-output';

/** Runs shell lines in the job's environment. A dry run may be made away from the cluster, so it takes the user's. */
async function asTheJob(
  profile: Site,
  dryRun: boolean,
  lines: string[],
): Promise<Pick<ProcessOutput, 'exitCode' | 'stdout' | 'stderr'>> {
  const site = dryRun ? { ...profile, modules: [], setup: [] } : profile;
  const [env, flags] = dryRun ? [submitEnvironment(), []] : [inherited(site), shellFlags(site)];
  const script = [...environment(site), `echo ${MARK}`, ...lines].join('\n');
  const { exitCode, stdout, stderr } = await shell({ env })`bash ${flags} -c ${script}`;
  const answer = stdout.split(`${MARK}\n`).at(1);
  if (answer !== undefined) return { exitCode, stdout: answer, stderr };
  throw new InputError(
    `the site profile's modules or setup lines fail here:\n${stderr.trim()}\n` +
      `Mend "modules" or "setup" in ${site.file}. Modules load in the order given; "module avail" lists them.`,
  );
}

/** Runs mesoflux, and gives the JSON that it prints. */
async function ask(site: Site, dryRun: boolean, words: string[]): Promise<unknown> {
  const { exitCode, stdout, stderr } = await asTheJob(site, dryRun, [`exec ${line(mesoflux(...words, '--json'))}`]);
  if (exitCode === 0) return JSON.parse(stdout);
  throw new (exitCode === 2 ? InputError : Error)(
    stderr
      .slice(Math.max(0, stderr.indexOf('mesoflux: ')))
      .replace('mesoflux: ', '')
      .trim(),
  );
}

async function withLauncher(site: Site, dryRun: boolean): Promise<RunJob['site']> {
  if (site.launcher) return { ...site, launcher: site.launcher };
  const mpicc = site.mpicc ?? process.env.MESOFLUX_MPICC ?? 'mpicc';
  const { stdout } = await asTheJob(site, dryRun, probe(mpicc, !dryRun));
  return { ...site, mpicc, launcher: launcherFor(mpicc, stdout) };
}

/** Settles a site's launcher and, unless in a dry run, builds the addons. */
export async function prepareSite(
  profile: Site,
  dryRun: boolean,
  notify: (text: string) => void,
): Promise<RunJob['site']> {
  const site = await during('Preparing the job: finding its MPI', () => withLauncher(profile, dryRun));
  if (dryRun) return site;
  const findings = await during('Preparing the job: building the addons', () => ask(site, false, ['doctor']));
  const afresh = startsAfresh(site) ? ' With its --export, the job does not get the modules of your shell.' : '';
  for (const { name, detail } of (findings as Finding[]).filter(({ found }) => !found)) {
    if (name === 'MPI')
      throw new InputError(`the job needs MPI: ${detail} In a site profile, see "modules" and "mpicc".${afresh}`);
    if (name === 'C kernels' || name === 'CHOLMOD') notify(`No ${name}: ${detail}`);
  }
  return site;
}

/** Validates a case, which also meshes it. */
export async function prepareCase(site: Site, file: string, set: Overrides, dryRun: boolean): Promise<CaseReport> {
  const report = (await during(`Preparing the job: checking and meshing ${basename(file)}`, () =>
    ask(site, dryRun, ['check', file, ...setFlags(set)]),
  )) as CaseReport | { kind: 'mesh' } | { kind: 'table' };
  if (report.kind === 'mesh' || report.kind === 'table')
    throw new InputError(`${file} is a ${report.kind}. Submit a case file that names it.`);
  return report;
}
