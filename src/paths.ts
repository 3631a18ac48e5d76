import { accessSync, constants, lstatSync, mkdirSync, readFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const packageRoot: string = fileURLToPath(new URL('..', import.meta.url));

export const version: string = (
  JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string }
).version;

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
