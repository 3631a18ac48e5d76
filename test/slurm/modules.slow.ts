import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { cacheFolder } from '../../src/paths.js';
import { MPI_ENV } from '../support/mpi.js';
import { withSlurm } from '../support/slurm.js';
import { readRecord, scratch } from '../support/solve.js';
import { given, mesoflux } from '../support/tools.js';
import { logOf, profile, submitting } from './jobs.js';

const MODULESHOME = '/usr/share/lmod/lmod';
const withLmod = existsSync(MODULESHOME) ? withSlurm : (title) => given(false, 'lmod', test)(title, (t) => t.fail());

/** A hierarchy like EasyBuild's: OpenMPI shows only once a release is loaded. */
function hierarchy() {
  const root = scratch();
  const settings = Object.entries({ ...MPI_ENV, FROM_MODULE: 'yes' });
  for (const [file, text] of [
    ['core/releases/2023b.lua', `prepend_path("MODULEPATH", "${root}/2023b")`],
    ['2023b/OpenMPI/4.1.lua', settings.map(([name, value]) => `setenv("${name}", "${value}")`).join('\n')],
  ]) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), `${text}\n`);
  }
  // The tester's own start-up files stay out of it.
  return { MODULEPATH: join(root, 'core'), MODULESHOME, HOME: root, MESOFLUX_CACHE: cacheFolder() };
}

const SHOW = 'echo "rank: $FROM_MODULE $OPENBLAS_NUM_THREADS $MESOFLUX_GMSH ${FROM_SHELL:-afresh}"; exec "$@"';
const launcher = ['srun', '--mpi=pmix', '-K1', 'sh', '-c', SHOW, 'sh'];

withLmod("ranks get a hierarchy's modules and our variables, also with --export=NONE and set -eu", async (t) => {
  const keys = { modules: ['releases/2023b', 'OpenMPI'], setup: ['set -eu', 'test "$FROM_MODULE" = yes'], launcher };
  const env = { ...hierarchy(), MESOFLUX_GMSH: 'my-gmsh', FROM_SHELL: 'inherited' };
  for (const [options, more, shell] of [
    [[], {}, 'inherited'],
    [['--export=NONE'], {}, 'afresh'],
    [[], { SBATCH_EXPORT: 'NONE' }, 'afresh'],
  ]) {
    const out = scratch();
    const words = submitting(profile({ ...keys, options }), 2, out, '--wait');
    const { status, stderr } = await mesoflux(words, { env: { ...env, ...more } });
    t.is(status, 0, stderr);
    t.deepEqual(logOf(out).match(/^rank: .*/gm), Array(2).fill(`rank: yes 1 my-gmsh ${shell}`));
    t.like(readRecord(out), { status: 'complete', transport: 'mpi', ranks: 2 });
  }
});

withLmod('a module that does not exist, or comes before its release, is named at once', async (t, slurm) => {
  for (const [modules, culprit] of [
    [['releases/2023b', 'OpenMPY'], 'OpenMPY'],
    [['OpenMPI', 'releases/2023b'], 'OpenMPI'],
  ]) {
    const site = profile({ modules });
    const { status, stderr } = await mesoflux(submitting(site, 2, scratch()), { env: hierarchy() });
    t.is(status, 2);
    t.regex(
      stderr,
      new RegExp(`modules or setup lines fail here.*"${culprit}".*Mend "modules" or "setup" in ${site}`, 's'),
    );
  }
  t.is(slurm('squeue', '-h', '-t', 'all'), '');
});
