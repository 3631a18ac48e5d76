import { accessSync, constants, lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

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

function preferredCache(): string {
  const { MESOFLUX_CACHE, XDG_CACHE_HOME } = process.env;
  if (MESOFLUX_CACHE) return resolve(MESOFLUX_CACHE);
  return XDG_CACHE_HOME ? resolve(XDG_CACHE_HOME, 'mesoflux') : join(homedir(), '.cache', 'mesoflux');
}

/** Where compiled addons and generated meshes are kept. Every file in it can be made again. */
export function cacheFolder(): string {
  const preferred = preferredCache();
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

/** The files in a part of the cache whose names start so. A compute node may be able to read the cache but not write it. */
export function cachedFiles(part: string, start: string): string[] {
  return [...new Set([preferredCache(), cacheFolder()])].flatMap((cache) => {
    try {
      const names = readdirSync(join(cache, part)).filter((name) => name.startsWith(start));
      return names.map((name) => join(cache, part, name));
    } catch {
      return [];
    }
  });
}
