import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { cacheFolder } from '../../paths.js';
import { readInput } from '../files.js';
import type { Ending } from './parameters.js';
import { isFile } from './sources.js';

/** How a cached mesh was made. */
export interface Recipe {
  /** Gmsh's version, and the stamp of its file, which saves asking again. */
  readonly version: string;
  readonly stamp: string;
  /** The files that Gmsh said it read, and the digest of all sources. */
  readonly read: readonly string[];
  readonly digest: string;
  /** False if the digest may have missed an input. */
  readonly isWhole: boolean;
  readonly endings: Readonly<Record<string, Ending>>;
}

export const meshesFolder = (): string => resolve(cacheFolder(), 'meshes');

const nameFor = (key: unknown): string => createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 24);

/** The meshes of one script's text and parameters. They differ in the other files, or in Gmsh's version. */
export class Shelf {
  private readonly folder: string;

  constructor(key: unknown) {
    this.folder = join(meshesFolder(), nameFor(key));
  }

  /** The newest first. */
  entries(): { recipe: Recipe; mesh: string }[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder) : [];
    const entries = names.flatMap((name) => {
      if (!name.endsWith('.msh')) return [];
      const mesh = join(this.folder, name);
      try {
        const recipe = JSON.parse(readFileSync(`${mesh}.json`, 'utf8')) as Recipe;
        return [{ recipe, mesh, made: statSync(mesh).mtimeMs }];
      } catch {
        // Another process is still storing it, or it is damaged and will be made again.
        return [];
      }
    });
    return entries.sort((a, b) => b.made - a.made);
  }

  /** Moves a mesh here from a scratch folder on the same disk, and returns its new path. */
  store(mesh: string, recipe: Recipe): string {
    const target = join(this.folder, `${nameFor([recipe.digest, recipe.version])}.msh`);
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(`${mesh}.json`, JSON.stringify(recipe));
    renameSync(mesh, target);
    renameSync(`${mesh}.json`, `${target}.json`);
    return target;
  }
}

/** A file, and every file that it or the files so found name in quotes. */
export function quotedFiles(file: string, referrer: string, found = new Map<string, Buffer>()): Map<string, Buffer> {
  const bytes = readInput(file, referrer);
  found.set(resolve(file), bytes);
  if (/\.(msh|step|stp|brep|iges|igs|stl|pos)$/i.test(file)) return found;
  for (const [, name] of bytes.toString().matchAll(/"([^"\n]+)"/g)) {
    const path = resolve(dirname(file), name);
    if (!found.has(path) && isFile(path)) quotedFiles(path, referrer, found);
  }
  return found;
}

/** A mesh that was cached with no recipe, under the files named in quotes and Gmsh's flags. Option files may have changed it. */
export function meshWithoutRecipe(script: string, settings: readonly string[], referrer: string): string | undefined {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const bytes of quotedFiles(script, referrer).values()) hash.update(bytes).update('\0');
  const file = join(meshesFolder(), `${hash.digest('hex').slice(0, 24)}.msh`);
  return existsSync(file) ? file : undefined;
}
