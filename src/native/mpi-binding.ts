// Finds the binding of the right MPI library. A compiler wrapper names its library, and the cache remembers what each
// wrapper said, for the compute nodes that lack it.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cachedFiles, cacheFolder } from '../paths.js';
import { buildAddon, buildsOf, digest, loadAddon, type Recipe } from './build.js';
import { assertInstalled, callCompiler, foldersOf, placesOf, words } from './compiler.js';
import type { Functions } from './functions.js';

export type MpiAddon = Functions<'start' | 'send' | 'sending' | 'probe' | 'receive' | 'finish' | 'abort' | 'lock'>;

interface Wrapper {
  readonly file: string;
  /** What it adds to the compiler's flags, which tells one library from another. */
  readonly library: string;
}

const recipeOf = ({ file, library }: Wrapper, flags: readonly string[] = []): Recipe => ({
  name: 'mpi',
  title: 'the MPI binding',
  compiler: [file, ...flags].join(' '),
  objects: [['mpi-addon.c']],
  wanted: library,
  linkFlags: [],
  // Open MPI's plug-ins look for its symbols in the global scope.
  globalSymbols: true,
});

async function ask(file: string, flags: readonly string[]): Promise<Wrapper> {
  assertInstalled(file);
  // Cray's wrapper has no -show.
  const library = await callCompiler(file, [...flags, '-show']).catch((error: unknown) =>
    callCompiler(file, [...flags, '--cray-print-opts=all']).catch(() => Promise.reject(error as Error)),
  );
  return { file, library: library.trim() };
}

function remembered(): Wrapper[] {
  return cachedFiles('mpi-wrappers', '').flatMap((file) => {
    try {
      return file.endsWith('.json') ? [JSON.parse(readFileSync(file, 'utf8')) as Wrapper] : [];
    } catch {
      return [];
    }
  });
}

function remember(wrapper: Wrapper): void {
  if (remembered().some((known) => digest(known) === digest(wrapper))) return;
  const folder = join(cacheFolder(), 'mpi-wrappers');
  const partial = join(folder, randomUUID());
  mkdirSync(folder, { recursive: true });
  writeFileSync(partial, JSON.stringify(wrapper));
  renameSync(partial, join(folder, `${digest(wrapper.file)}.json`));
}

/** The wrappers of these names that another host has built the binding with. */
export function builtElsewhere(compilers: readonly string[]): Wrapper[] {
  const known = remembered().filter((wrapper) => buildsOf(recipeOf(wrapper)).length > 0);
  return compilers.flatMap((compiler) => {
    const [program] = words(compiler);
    return known.filter(({ file }) => basename(file) === program || placesOf(program).includes(file));
  });
}

/** Builds the binding with a wrapper, for this host and for those that lack the wrapper. */
export async function buildMpi(compiler: string): Promise<void> {
  assertInstalled(compiler);
  const [program, ...flags] = words(compiler);
  const wrapper = await ask(placesOf(program).filter((file) => existsSync(file))[0], flags);
  await buildAddon(recipeOf(wrapper, flags));
  remember(wrapper);
}

/** Of wrappers that are not on PATH: the one whose libraries a module has put on their path, or else the only one. */
function onlyChoice(known: readonly Wrapper[], compilers: readonly string[]): Wrapper {
  if (known.length === 0)
    throw new Error(
      `${compilers.join(' or ')} is not installed, and ${cacheFolder()} has no binding from another host`,
    );
  const loaded = foldersOf('LD_LIBRARY_PATH').flatMap((folder) =>
    known.filter(({ file }) => `${folder}/`.startsWith(join(dirname(file), '..', 'lib'))),
  );
  if (loaded.length > 0) return loaded[0];
  const [best] = known;
  const other = known.find(({ file, library }) => dirname(file) !== dirname(best.file) && library !== best.library);
  if (other) throw new Error(`no mpicc is installed to choose between the builds by ${best.file} and ${other.file}`);
  return best;
}

/**
 * Loads the binding of the wrapper that comes first on PATH, also where only another host has that wrapper.
 * So an mpicc that a module puts before /usr/bin wins, and within a folder the earlier of `compilers` does.
 */
export async function loadMpi(compilers: readonly string[], notify: (text: string) => void): Promise<MpiAddon> {
  // UCX's memory hooks and signal handlers crash V8.
  process.env.UCX_MEM_EVENTS ??= 'no';
  process.env.UCX_ERROR_SIGNALS ??= '';
  const known = builtElsewhere(compilers);
  const knownAt = (file: string): Wrapper | undefined => known.find((wrapper) => wrapper.file === file);
  const places = compilers
    .map(words)
    .flatMap(([program, ...flags]) => placesOf(program).map((file, order) => ({ file, flags, order })))
    .sort((a, b) => a.order - b.order);
  const first = places.find(({ file }) => existsSync(file) || knownAt(file));

  if (first && existsSync(first.file)) {
    let live: Wrapper | undefined;
    try {
      live = await ask(first.file, first.flags);
      const addon = (await loadAddon(recipeOf(live, first.flags))) as MpiAddon;
      remember(live);
      return addon;
    } catch (error) {
      // A wrapper that names its library is binding. One that cannot even do so is as good as absent.
      if (live ? !knownAt(first.file) : known.length === 0) throw error;
    }
  }
  const wrapper = places.map(({ file }) => knownAt(file)).find(Boolean) ?? onlyChoice(known, compilers);
  const addon = (await loadAddon(recipeOf(wrapper))) as MpiAddon;
  notify(`This host cannot build the MPI binding, and takes the one that was built with ${wrapper.file}.`);
  return addon;
}
