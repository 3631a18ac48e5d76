import { spawnSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { codeOf, InputError } from '../errors.js';
import { cacheFolder } from '../paths.js';
import { readInput } from './files.js';

type Parameters = Readonly<Record<string, number | string>>;

export const gmshCommand = (): string => process.env.MESOFLUX_GMSH ?? 'gmsh';

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A script, and every file that it or the scripts it includes name in quotes. */
export function sourcesOf(script: string, referrer: string, found = new Map<string, Buffer>()): Map<string, Buffer> {
  const bytes = readInput(script, referrer);
  found.set(resolve(script), bytes);
  if (/\.(msh|step|stp|brep|iges|igs|stl|pos)$/i.test(script)) return found;
  for (const [, name] of bytes.toString().matchAll(/"([^"\n]+)"/g)) {
    const path = resolve(dirname(script), name);
    if (!found.has(path) && isFile(path)) sourcesOf(path, referrer, found);
  }
  return found;
}

/** Gmsh ignores a parameter that the script does not use, or that it assigns outside DefineConstant. */
function assertSettable(name: string, sources: Buffer[], script: string, referrer: string): void {
  const code = sources.join('\n').replace(/\/\/.*|\/\*[^]*?\*\//g, '');
  const has = (pattern: string): boolean => new RegExp(pattern).test(code);
  const isDefault = (): boolean =>
    has(`DefineConstant\\s*\\[[^;]*\\b${name}\\s*[=,\\]]`) || has(`Exists\\s*\\(\\s*${name}\\b`);
  if (/^\w+$/.test(name) && (isDefault() || (has(`\\b${name}\\b`) && !has(`\\b${name}\\s*=[^=]`)))) return;
  throw new InputError(
    `${referrer}.parameters.${name}: ${script} has no such parameter. Declare it there with DefineConstant[ ${name} = ... ].`,
  );
}

/** Meshes a .geo script, unless the cache has the mesh of the same sources and parameters. Returns the mesh's file. */
export function meshScript(
  script: string,
  parameters: Parameters,
  referrer: string,
  notify: (text: string) => void,
): string {
  const sources = [...sourcesOf(script, `${referrer}.file`).values()];
  const settings = Object.keys(parameters)
    .sort()
    .flatMap((name) => {
      assertSettable(name, sources, script, referrer);
      return [typeof parameters[name] === 'number' ? '-setnumber' : '-setstring', name, String(parameters[name])];
    });
  return meshSources(sources, settings, `${referrer}.file`, notify, script);
}

/** The same for a script that is no file. */
export function meshText(text: string, referrer: string, notify: (text: string) => void): string {
  return meshSources([Buffer.from(text)], [], referrer, notify);
}

function meshSources(
  sources: Buffer[],
  settings: string[],
  referrer: string,
  notify: (text: string) => void,
  script?: string,
): string {
  const hash = sources.reduce(
    (sum, bytes) => sum.update(bytes).update('\0'),
    createHash('sha256').update(JSON.stringify(settings)),
  );
  const folder = join(cacheFolder(), 'meshes');
  const target = join(folder, `${hash.digest('hex').slice(0, 24)}.msh`);
  if (existsSync(target)) return target;

  notify(`Meshing ${script ? basename(script) : 'the cell'} with Gmsh.`);
  mkdirSync(folder, { recursive: true });
  const partial = join(folder, `${randomUUID()}.msh`);
  // A Gmsh built with MPI must not take itself for a rank of the job that runs it.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(OMPI|PMIX?|SLURM)_/.test(name)));
  const geo = script ?? `${partial}.geo`;
  try {
    if (!script) writeFileSync(geo, sources[0]);
    const flags = ['-3', '-v', '2', '-format', 'msh41', '-bin', '-o', partial, ...settings];
    const gmsh = spawnSync(gmshCommand(), [resolve(geo), ...flags], { encoding: 'utf8', env, maxBuffer: 2 ** 28 });
    if (codeOf(gmsh.error) === 'ENOENT') {
      throw new InputError(
        `${referrer}: ${script ?? 'a packing'} needs Gmsh, which is not installed. Install it, name it in MESOFLUX_GMSH, or give a .msh file.`,
      );
    }
    const errors = stripVTControlCharacters(`${gmsh.stdout}\n${gmsh.stderr}`).match(/^Error.*/gm) ?? [];
    if (gmsh.status !== 0 || errors.length > 0 || !existsSync(partial)) {
      const report =
        errors.slice(0, 5).join('\n') || (gmsh.error?.message ?? `It ended with ${gmsh.signal ?? gmsh.status}.`);
      throw new InputError(
        `${script ?? referrer}: Gmsh could not mesh it.${script ? '' : ' Try another seed.'}\n${report}`,
      );
    }
    renameSync(partial, target);
  } finally {
    for (const file of [partial, `${partial}.geo`]) rmSync(file, { force: true });
  }
  return target;
}
