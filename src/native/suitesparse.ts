// Where CHOLMOD is, and how to load it.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { digest, type Recipe } from './build.js';
import { foldersOf } from './compiler.js';

const USUAL_ROOTS = ['/usr/local', '/usr', '/opt/homebrew'];

const withHeader = (include: string): string[] =>
  [join(include, 'suitesparse'), include].filter((folder) => existsSync(join(folder, 'cholmod.h')));

/** The version is in cholmod_core.h up to CHOLMOD 3, and later in cholmod.h. */
function versionIn(folder: string): string {
  const headers = ['cholmod.h', 'cholmod_core.h'].map((name) => join(folder, name)).filter((file) => existsSync(file));
  return digest(headers.map((file) => readFileSync(file, 'utf8')));
}

export function findCholmod(): Pick<Recipe, 'wanted' | 'includeFlags' | 'linkFlags' | 'version'> {
  // EasyBuild's modules, common on clusters, set EBROOTSUITESPARSE. Others put the headers on the compiler's path.
  const { SUITESPARSE_ROOT, EBROOTSUITESPARSE, HOMEBREW_PREFIX } = process.env;
  const named = [SUITESPARSE_ROOT, EBROOTSUITESPARSE].find(Boolean);
  const wanted = named && resolve(named);
  const onPath = [...foldersOf('CPATH'), ...foldersOf('C_INCLUDE_PATH')].map((folder) =>
    resolve(folder).replace(/\/include(\/suitesparse)?$/, ''),
  );
  const roots = [...onPath, ...USUAL_ROOTS, ...(HOMEBREW_PREFIX ? [HOMEBREW_PREFIX] : [])];
  const root = wanted ?? roots.find((each) => withHeader(join(each, 'include')).length > 0) ?? '/usr';
  const includes = withHeader(join(root, 'include')).slice(0, 1);
  const libraries = root === '/usr' ? [] : [join(root, 'lib'), join(root, 'lib64')];
  return {
    wanted,
    includeFlags: includes.map((folder) => `-I${folder}`),
    linkFlags: [...libraries.flatMap((folder) => [`-L${folder}`, `-Wl,-rpath,${folder}`]), '-lcholmod', '-ldl'],
    version: includes.map(versionIn).join(),
  };
}

/**
 * Each rank has one core, and most libraries count their threads as they load. The addon tells those that count later.
 * OpenMP's two numbers must agree: an OpenMP build of OpenBLAS spins for ever on threads that the limit denies it.
 * Such a build ignores OPENBLAS_NUM_THREADS, so a user's value of that is safe.
 */
export function onOneThread<Result>(load: () => Result): Result {
  const settings = {
    OMP_NUM_THREADS: '1',
    OMP_THREAD_LIMIT: '1',
    MKL_NUM_THREADS: '1',
    BLIS_NUM_THREADS: '1',
    OPENBLAS_NUM_THREADS: [process.env.OPENBLAS_NUM_THREADS].find((count) => Number(count) >= 1) ?? '1',
  };
  const before = Object.keys(settings).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, settings);
  try {
    return load();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) Reflect.deleteProperty(process.env, name);
      else process.env[name] = value;
    }
  }
}
