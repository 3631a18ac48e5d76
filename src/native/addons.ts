import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon, openAddon, wordsOf } from './build.js';
import type { Functions, KernelTable } from './functions.js';

/** Instruction sets, best first, with the doubles in one register. */
export const INSTRUCTION_SETS = {
  avx512: { width: 8, flags: ['-mavx512f', '-mfma'] },
  avx2: { width: 4, flags: ['-mavx2', '-mfma'] },
  baseline: { width: 2, flags: [] },
} as const;
export type InstructionSet = keyof typeof INSTRUCTION_SETS;

/** Holds the instruction sets that this processor has. */
export type KernelAddon = Functions<'align'> & Partial<Record<InstructionSet, Record<'scalar' | 'lanes', KernelTable>>>;
export type CholmodAddon = Functions<'stateBytes' | 'analyse' | 'factorise' | 'solve' | 'release'>;
export type MpiAddon = Functions<'start' | 'send' | 'sending' | 'probe' | 'receive' | 'finish' | 'abort'>;

const systemCompiler = (): string => wordsOf('CC').join(' ') || 'cc';

/** One file holds the kernels for every instruction set: a compute node's processor is often not the login node's. */
export async function loadKernels(): Promise<KernelAddon> {
  const sets = Object.entries(INSTRUCTION_SETS).filter(([name]) => process.arch === 'x64' || name === 'baseline');
  const objects = sets.flatMap(([name, { flags }]) => [
    ['kernels.c', ...flags, `-DTABLE=${name}_lanes`],
    ['kernels.c', ...flags, `-DTABLE=${name}_scalar`, '-DSCALAR'],
  ]);
  objects.push(['kernels-addon.c']);
  return openAddon(
    await buildAddon({
      name: 'kernels',
      title: 'the C kernels',
      compiler: systemCompiler(),
      objects,
      linkFlags: ['-lm'],
    }),
  ) as KernelAddon;
}

export async function loadCholmod(): Promise<CholmodAddon> {
  // EasyBuild's modules, common on clusters, set EBROOTSUITESPARSE.
  const prefix = process.env.SUITESPARSE_ROOT ?? process.env.EBROOTSUITESPARSE;
  const includes = (prefix ? [prefix] : ['/usr/local', '/usr', '/opt/homebrew'])
    .flatMap((root) => [join(root, 'include', 'suitesparse'), join(root, 'include')])
    .filter((folder) => existsSync(join(folder, 'cholmod.h')))
    .slice(0, 1);
  const libraries = prefix ? [join(prefix, 'lib'), join(prefix, 'lib64')] : [];

  const file = await buildAddon({
    name: 'cholmod',
    title: 'the CHOLMOD binding',
    compiler: systemCompiler(),
    objects: [['cholmod-addon.c', ...includes.map((folder) => `-I${folder}`)]],
    linkFlags: [...libraries.flatMap((folder) => [`-L${folder}`, `-Wl,-rpath,${folder}`]), '-lcholmod'],
  });

  // Each rank has one core. The libraries read these when they load.
  const unset = ['OPENBLAS_NUM_THREADS', 'OMP_THREAD_LIMIT'].filter((name) => process.env[name] === undefined);
  for (const name of unset) process.env[name] = '1';
  try {
    return openAddon(file) as CholmodAddon;
  } finally {
    for (const name of unset) Reflect.deleteProperty(process.env, name);
  }
}

/** What an MPI compiler wrapper adds to the compiler's flags, which tells one library from another. */
export function describeMpiCompiler(compiler: string): string | undefined {
  const { status, stdout } = spawnSync(compiler, ['-show'], { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/** Builds the binding with the first of these compiler wrappers that is installed. */
export async function buildMpi(compilers: readonly string[]): Promise<string> {
  for (const compiler of compilers) {
    const identity = describeMpiCompiler(compiler);
    if (identity !== undefined)
      return buildAddon({
        name: 'mpi',
        title: 'the MPI binding',
        compiler,
        objects: [['mpi-addon.c']],
        linkFlags: [],
        identity,
      });
  }
  throw new Error(`${compilers.join(' or ')} is not installed`);
}

export async function loadMpi(compilers: readonly string[]): Promise<MpiAddon> {
  // UCX's memory hooks and signal handlers crash V8.
  process.env.UCX_MEM_EVENTS ??= 'no';
  process.env.UCX_ERROR_SIGNALS ??= '';
  // Open MPI's plug-ins look for its symbols in the global scope.
  return openAddon(await buildMpi(compilers), { globalSymbols: true }) as MpiAddon;
}
