import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { during } from '../activity.js';
import { codeOf } from '../errors.js';
import { cacheFolder, packageRoot } from '../paths.js';
import { buildOnce } from './build-lock.js';

const SOURCES = join(packageRoot, 'src', 'native', 'c');
const COMMON_FLAGS = ['-std=gnu11', '-O3', '-fPIC', '-fno-math-errno', '-fno-strict-aliasing', '-ffp-contract=fast'];
/** Milliseconds. Others wait for a build, so a compiler may not hang. */
const LONGEST_COMPILATION = 20 * 60_000;

export interface Recipe {
  readonly name: string;
  /** For messages, as in "Building the C kernels". */
  readonly title: string;
  readonly compiler: string;
  /** For each object file, its source and flags. */
  readonly objects: readonly (readonly string[])[];
  readonly linkFlags: readonly string[];
  /** Anything else that the result depends on. */
  readonly identity?: string;
}

/** The words of an environment variable such as CFLAGS. */
export function wordsOf(variable: string): string[] {
  return process.env[variable]?.split(/\s+/).filter(Boolean) ?? [];
}

function compile(compiler: string, flags: string[]): Promise<void> {
  const [command, ...words] = compiler.trim().split(/\s+/);
  return new Promise((resolve, reject) => {
    execFile(command, [...words, ...flags], { cwd: SOURCES, timeout: LONGEST_COMPILATION }, (error, _, stderr) => {
      const complaint = stderr.split('\n').find((line) => /error|cannot find/.test(line)) ?? error?.message;
      if (!error) resolve();
      else reject(new Error(codeOf(error) === 'ENOENT' ? `${command} is not installed` : complaint));
    });
  });
}

/** Compiles aside and renames, so that ranks which start together never load half a file. */
async function build(recipe: Recipe, folder: string, target: string): Promise<void> {
  const headers = (createRequire(import.meta.url)('node-api-headers') as { include_dir: string }).include_dir;
  const scratch = mkdtempSync(join(folder, 'building-'));
  try {
    const objects = recipe.objects.map((_, k) => join(scratch, `${k}.o`));
    const compiled = await Promise.allSettled(
      recipe.objects.map((flags, k) =>
        compile(recipe.compiler, [
          ...COMMON_FLAGS,
          ...wordsOf('CFLAGS'),
          '-I',
          headers,
          ...flags,
          '-c',
          '-o',
          objects[k],
        ]),
      ),
    );
    for (const result of compiled) if (result.status === 'rejected') throw result.reason;
    const lookup = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
    const linked = join(scratch, 'addon.node');
    await compile(recipe.compiler, [
      '-shared',
      ...lookup,
      ...objects,
      ...wordsOf('LDFLAGS'),
      ...recipe.linkFlags,
      '-o',
      linked,
    ]);
    renameSync(linked, target);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** A hash of an addon's own sources, with the headers that they include. */
function digestOfSources(recipe: Recipe): string {
  const hash = createHash('sha256');
  const files = new Set(recipe.objects.map(([source]) => source));
  for (const file of files) {
    const text = readFileSync(join(SOURCES, file), 'utf8');
    hash.update(text);
    for (const [, header] of text.matchAll(/^\s*#\s*include "(.+?)"/gm)) files.add(join(dirname(file), header));
  }
  return hash.digest('hex').slice(0, 12);
}

/** This thread's builds, also the failed ones, by their file and the PATH that their compiler was sought on. */
const builds = new Map<string, Promise<void>>();

/**
 * An addon's file in the cache, which is built if need be.
 * Its name has a hash of its sources and one of its flags, so a stale build is never loaded.
 */
export async function buildAddon(recipe: Recipe): Promise<string> {
  const { name, title, compiler, objects, linkFlags, identity } = recipe;
  const flags = [compiler, COMMON_FLAGS, objects, linkFlags, identity, wordsOf('CFLAGS'), wordsOf('LDFLAGS')];
  const variant = createHash('sha256').update(JSON.stringify(flags)).digest('hex').slice(0, 12);
  const folder = join(cacheFolder(), 'addons');
  const file = join(folder, `${name}-${process.platform}-${process.arch}-${digestOfSources(recipe)}-${variant}.node`);
  if (existsSync(file)) return file;

  mkdirSync(folder, { recursive: true });
  const key = `${file} ${process.env.PATH}`;
  const built =
    builds.get(key) ?? during(`Building ${title}`, () => buildOnce(file, () => build(recipe, folder, file)));
  builds.set(key, built);
  await built;
  builds.delete(key);
  return file;
}

export function openAddon(file: string, { globalSymbols = false } = {}): unknown {
  const addon = { exports: {} };
  process.dlopen(addon, file, constants.dlopen.RTLD_NOW | (globalSymbols ? constants.dlopen.RTLD_GLOBAL : 0));
  return addon.exports;
}
