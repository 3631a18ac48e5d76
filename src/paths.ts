import { accessSync, constants, lstatSync, mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const manifest = createRequire(import.meta.url).resolve('mesoflux/package.json');

export const packageRoot: string = dirname(manifest);

/** A compiled file of src/, for a thread or process to start from. */
export const entryPoint = (...parts: string[]): string => join(packageRoot, 'dist', 'src', ...parts);

export const version: string = (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;

function isWritable(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Where compiled addons and generated meshes are kept. Every file in it can be made again. */
export function cacheFolder(): string {
  const { MESOFLUX_CACHE, XDG_CACHE_HOME } = process.env;
  const preferred = MESOFLUX_CACHE ?? join(XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'mesoflux');
  if (isWritable(preferred)) return preferred;

  // Code is loaded from here, so a folder that someone else planted will not do.
  const user = process.getuid?.() ?? 0;
  const fallback = join(tmpdir(), `mesoflux-${user}`);
  mkdirSync(fallback, { recursive: true, mode: 0o700 });
  if (lstatSync(fallback).uid !== user) {
    throw new Error(`${preferred} is read-only and ${fallback} is not yours. Set MESOFLUX_CACHE to a folder of yours.`);
  }
  return fallback;
}
