// The cache of compiled addons. A file is named KIND-VARIANT.node: the hash in KIND covers all that decides what the
// addon computes, and VARIANT the compiler and the libraries that it was built with.
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { during } from '../activity.js';
import { messageOf } from '../errors.js';
import { cachedFiles, cacheFolder, packageRoot } from '../paths.js';
import { buildOnce } from './build-lock.js';
import { assertInstalled, callCompiler, words } from './compiler.js';

const SOURCES = join(packageRoot, 'src', 'native', 'c');
const COMMON_FLAGS = ['-std=gnu11', '-O3', '-fPIC', '-fno-math-errno', '-fno-strict-aliasing', '-ffp-contract=fast'];

export interface Recipe {
  readonly name: string;
  /** For messages, as in "Building the C kernels". */
  readonly title: string;
  readonly compiler: string;
  /** For each object file, its source and flags. */
  readonly objects: readonly (readonly string[])[];
  /** The library that was asked for. No build against another one will do. */
  readonly wanted?: string;
  /** What this host has, and another may lack: the flags that find a library, and a mark of its version. */
  readonly includeFlags?: readonly string[];
  readonly linkFlags: readonly string[];
  readonly version?: string;
  /** Puts its libraries' symbols in the global scope. */
  readonly globalSymbols?: boolean;
}

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);

/** An addon's own sources, with the headers that they include. */
function sourcesOf({ objects }: Recipe): string[] {
  const [files, texts] = [new Set(objects.map(([source]) => source)), [] as string[]];
  for (const file of files) {
    const text = readFileSync(join(SOURCES, file), 'utf8');
    texts.push(text);
    for (const [, header] of text.matchAll(/^\s*#\s*include "(.+?)"/gm)) files.add(join(dirname(file), header));
  }
  return texts;
}

function kindOf(recipe: Recipe): string {
  const flags = [COMMON_FLAGS, recipe.objects, words(process.env.CFLAGS), words(process.env.LDFLAGS)];
  return `${recipe.name}-${process.platform}-${process.arch}-${digest([sourcesOf(recipe), flags, recipe.wanted])}`;
}

/** Compiles aside and renames, so that nobody loads half a file. */
async function build(recipe: Recipe, target: string): Promise<void> {
  const { compiler, includeFlags = [], linkFlags } = recipe;
  const headers = (createRequire(import.meta.url)('node-api-headers') as { include_dir: string }).include_dir;
  const common = [...COMMON_FLAGS, ...words(process.env.CFLAGS), '-I', headers, ...includeFlags];
  const scratch = mkdtempSync(join(dirname(target), 'building-'));
  try {
    const objects = recipe.objects.map((_, k) => join(scratch, `${k}.o`));
    const compiled = await Promise.allSettled(
      recipe.objects.map((flags, k) => callCompiler(compiler, [...common, ...flags, '-c', '-o', objects[k]], SOURCES)),
    );
    for (const result of compiled) if (result.status === 'rejected') throw result.reason;
    const lookup = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
    const linked = join(scratch, 'addon.node');
    const libraries = [...words(process.env.LDFLAGS), ...linkFlags];
    await callCompiler(compiler, ['-shared', ...lookup, ...objects, ...libraries, '-o', linked], SOURCES);
    renameSync(linked, target);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** This thread's builds that are under way or have failed, by their file and the PATH of their compiler. */
const builds = new Map<string, Promise<void>>();

/** An addon's file in the cache, which is built if need be. `faults` say why earlier builds no longer load. */
export async function buildAddon(recipe: Recipe, faults: readonly string[] = []): Promise<string> {
  const { title, compiler, includeFlags, linkFlags, version } = recipe;
  const name = `${kindOf(recipe)}-${digest([compiler, includeFlags, linkFlags, version, faults])}.node`;
  const cached = cachedFiles('addons', name).find((file) => file.endsWith(name));
  if (cached) return cached;

  assertInstalled(compiler);
  const file = join(cacheFolder(), 'addons', name);
  mkdirSync(dirname(file), { recursive: true });
  const key = `${file} ${process.env.PATH}`;
  const built = builds.get(key) ?? during(`Building ${title}`, () => buildOnce(file, () => build(recipe, file)));
  builds.set(key, built);
  await built;
  builds.delete(key);
  return file;
}

/** The builds of a recipe by any host and compiler, newest first. */
export function buildsOf(recipe: Recipe): string[] {
  const files = cachedFiles('addons', `${kindOf(recipe)}-`).filter((file) => file.endsWith('.node'));
  return files.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
}

function open(file: string, { globalSymbols }: Recipe): unknown {
  const addon = { exports: {} };
  process.dlopen(addon, file, constants.dlopen.RTLD_NOW | (globalSymbols ? constants.dlopen.RTLD_GLOBAL : 0));
  return addon.exports;
}

/**
 * Loads an addon. One that no longer loads, as after an upgrade of a library, is built again.
 * A host that cannot build it takes another host's build. `around` wraps the moment at which the libraries load.
 */
export async function loadAddon(recipe: Recipe, around = (load: () => unknown): unknown => load()): Promise<unknown> {
  const faults: string[] = [];
  const attempt = (file: string): unknown => {
    try {
      return around(() => open(file, recipe));
    } catch (error) {
      faults.push(`the build of ${recipe.title} does not load: ${messageOf(error).replaceAll(file, recipe.name)}`);
      return undefined;
    }
  };
  try {
    // A fresh build that fails as the one before it did shows that building does not help.
    while (new Set(faults).size === faults.length) {
      const addon = attempt(await buildAddon(recipe, faults));
      if (addon) return addon;
    }
    throw new Error(faults.at(-1));
  } catch (error) {
    for (const file of buildsOf(recipe)) {
      const addon = attempt(file);
      if (addon) return addon;
    }
    if (faults.length === 0 || faults.includes(messageOf(error))) throw error;
    throw new Error(`${faults[0]}, and ${messageOf(error)}`, { cause: error });
  }
}
