import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../errors.js';
import { cacheFolder, packageRoot } from '../paths.js';

const SOURCES = join(packageRoot, 'src', 'native', 'c');

export interface Recipe {
  readonly name: string;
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
    execFile(command, [...words, ...flags], { cwd: SOURCES }, (error, _, stderr) => {
      const complaint = stderr.split('\n').find((line) => /error|cannot find/.test(line)) ?? error?.message;
      if (!error) resolve();
      else reject(new Error(codeOf(error) === 'ENOENT' ? `${command} is not installed` : complaint));
    });
  });
}

/** Compiles aside and renames, so that ranks which start together never load half a file. */
async function build(recipe: Recipe, folder: string, target: string): Promise<void> {
  const headers = (createRequire(import.meta.url)('node-api-headers') as { include_dir: string }).include_dir;
  const common = ['-std=gnu11', '-O3', '-fPIC', '-fno-math-errno', '-fno-strict-aliasing', '-ffp-contract=fast'];
  mkdirSync(folder, { recursive: true });
  const scratch = mkdtempSync(join(folder, 'building-'));
  try {
    const objects = recipe.objects.map((_, k) => join(scratch, `${k}.o`));
    const compiled = await Promise.allSettled(
      recipe.objects.map((flags, k) =>
        compile(recipe.compiler, [...common, ...wordsOf('CFLAGS'), '-I', headers, ...flags, '-c', '-o', objects[k]]),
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

/**
 * An addon's file in the cache, which is built if need be.
 * Its name is a hash of its sources and flags, so a stale build is never loaded.
 */
export async function buildAddon(recipe: Recipe): Promise<string> {
  const hash = createHash('sha256');
  hash.update(JSON.stringify([recipe, wordsOf('CFLAGS'), wordsOf('LDFLAGS'), process.platform, process.arch]));
  for (const file of readdirSync(SOURCES).sort()) hash.update(readFileSync(join(SOURCES, file)));
  const folder = join(cacheFolder(), 'addons');
  const file = join(folder, `${recipe.name}-${hash.digest('hex').slice(0, 16)}.node`);
  if (!existsSync(file)) await build(recipe, folder, file);
  return file;
}

export function openAddon(file: string, { globalSymbols = false } = {}): unknown {
  const addon = { exports: {} };
  process.dlopen(addon, file, constants.dlopen.RTLD_NOW | (globalSymbols ? constants.dlopen.RTLD_GLOBAL : 0));
  return addon.exports;
}
