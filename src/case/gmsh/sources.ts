import { createHash } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute } from 'node:path';
import { readInput } from '../files.js';
import type { Parameters } from './parameters.js';
import { gmshVariables } from './program.js';
import { ANY_NUMBER, expressionsAfter, textsOf, withBlankStrings, withoutComments } from './script.js';

/** All that a mesh depends on, but for Gmsh itself. */
export interface Sources {
  /** Of all the scripts, without comments. */
  readonly code: string;
  /** The files that exist. */
  readonly files: readonly string[];
  /** Of the files' names and contents, and of the environment variables that the scripts ask for. */
  readonly digest: string;
  /** Some script is named in a way that only Gmsh can follow, so `code` needs its list to be whole. */
  readonly hasHiddenScripts: boolean;
  /** The scripts read something that neither their text nor Gmsh's list shows. */
  readonly hasHiddenInputs: boolean;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Gmsh takes any other file for a script. */
export const isData = (file: string): boolean => /\.(msh\d*|step|stp|brep|iges|igs|stl|pos|vtk|med|unv)$/i.test(file);

/** Gmsh's log lists the files of the first, and not those of the second. */
const LISTED = '\\b(?:Include|Merge|MergeWithBoundingBox)\\b';
const UNLISTED = '\\b(?:ShapeFromFile|ListFromFile|FileExists)\\s*[([]|\\]\\s*\\.\\s*FileName\\s*=';
const COMMANDS = /\b(SystemCall|System|NonBlockingSystemCall|OnelabRun|CommandLine)\b/;

/** Paths are not normalised, since ".." after a symbolic link leads elsewhere. */
const within = (folder: string, name: string): string => (isAbsolute(name) || !folder ? name : `${folder}/${name}`);

/** The names that a pattern stands for, from a folder. */
function matching(folder: string, pattern: string): string[] {
  const parts = pattern.split('/');
  const k = parts.findIndex((part) => part.includes(ANY_NUMBER));
  if (k < 0) return [pattern];
  const pieces = parts[k].split(ANY_NUMBER).map((piece) => piece.replace(/\W/g, '\\$&'));
  const fits = new RegExp(`^${pieces.join('[-+ .\\deE]+')}$`);
  const parent = within(folder, [...parts.slice(0, k), '.'].join('/'));
  return (existsSync(parent) ? readdirSync(parent) : [])
    .filter((name) => fits.test(name))
    .flatMap((name) => matching(folder, parts.with(k, name).join('/')));
}

/** Follows a script's text, and the files that Gmsh has said it `read`. Names count from the script's folder, which may move. */
export function scriptSources(script: string, parameters: Parameters, read: readonly string[] = []): Sources {
  const folder = dirname(script);
  const variables = gmshVariables();
  const contents = new Map<string, Buffer | undefined>();
  const scripts = new Map<string, string>();
  const inodes = new Set<string>();
  const add = (name: string, isScript: boolean): void => {
    const path = within(folder, name);
    if (!contents.has(name)) contents.set(name, isFile(path) ? readInput(path) : undefined);
    const bytes = contents.get(name);
    if (!bytes || !isScript || isData(name)) return;
    // Scripts may include one another, by ever longer names.
    const { dev, ino } = statSync(path, { bigint: true });
    if (!inodes.has(`${dev} ${ino}`)) scripts.set(name, withoutComments(bytes.toString()));
    inodes.add(`${dev} ${ino}`);
  };
  for (const name of [basename(script), ...read]) add(name, true);

  const hidden = new Set<string>();
  const asked = new Set<string>();
  let code = '';
  // A name may be set in a script that is found later.
  for (let known = 0; known < scripts.size;) {
    known = scripts.size;
    code = [...scripts.values()].join('\n');
    hidden.clear();
    const textsAfter = (own: string, pattern: string): string[] =>
      expressionsAfter(own, pattern).flatMap((expression) => {
        const texts = textsOf(expression, { code, parameters, variables });
        if (!texts) hidden.add(pattern);
        return texts ?? [];
      });
    for (const [name, own] of [...scripts]) {
      const home = name.includes('/') ? dirname(name) : '';
      // Gmsh looks for a field's file in its working folder.
      const namesAfter = (pattern: string, homes: string[]): string[] =>
        textsAfter(own, pattern).flatMap((text) => homes.flatMap((each) => matching(folder, within(each, text))));
      for (const file of namesAfter(LISTED, [home])) add(file, true);
      for (const file of namesAfter(UNLISTED, [home, ''])) add(file, false);
      for (const file of namesAfter('\\bMerge\\b', [home])) add(`${file}.opt`, true);
      for (const variable of textsAfter(own, '\\bGetEnv\\s*[([]')) asked.add(variable);
    }
  }
  for (const name of read) if (name !== basename(script)) add(`${name}.opt`, false);

  const hash = createHash('sha256').update(JSON.stringify([...asked].sort().map((name) => [name, variables[name]])));
  const found = [...contents.keys()].sort().filter((name) => contents.get(name));
  for (const name of found) hash.update(`${name}\0${contents.get(name)?.length}\0`).update(contents.get(name) ?? '');
  const blanked = withBlankStrings(code);
  const hasHiddenScripts = hidden.has(LISTED);
  const mutesLog = /General\s*\.\s*(Verbosity|Terminal)\s*=/.test(blanked);
  return {
    code,
    files: found.map((name) => within(folder, name)),
    digest: hash.digest('hex').slice(0, 24),
    hasHiddenScripts,
    hasHiddenInputs: [...hidden].some((pattern) => mutesLog || !pattern.includes('Merge')) || COMMANDS.test(blanked),
  };
}
