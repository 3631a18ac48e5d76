import { accessSync, constants, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { spawnSync } from '../../children.js';
import type { Ending, Parameters } from './parameters.js';

export const gmshCommand = (): string => process.env.MESOFLUX_GMSH ?? 'gmsh';

/** A Gmsh built with MPI must not take itself for a rank of the job that runs it, and threads make meshes differ. */
export function gmshVariables(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !/^(OMPI|PMIX?|SLURM|OMP)_/.test(name));
  return { ...Object.fromEntries(kept), OMP_NUM_THREADS: '1' };
}

/** The program's file, if it is installed. */
export function findGmsh(): string | undefined {
  const command = gmshCommand();
  const folders = basename(command) === command ? (process.env.PATH ?? '').split(delimiter) : [''];
  return folders
    .map((folder) => resolve(folder, command))
    .find((file) => {
      try {
        accessSync(file, constants.X_OK);
        return statSync(file).isFile();
      } catch {
        return false;
      }
    });
}

/** Changes when the program is replaced. A small file may be a wrapper or a loader, so it stands with the search paths. */
export function stampOf(program: string): string {
  const { size, mtimeMs } = statSync(program);
  return JSON.stringify([program, size, mtimeMs, process.env.PATH, process.env.LD_LIBRARY_PATH]);
}

/** Undefined if the program does not start here, as on a node that lacks its libraries. */
export function versionOf(program: string): string | undefined {
  const { status, stdout, stderr } = spawnSync(program, ['--version'], { encoding: 'utf8', env: gmshVariables() });
  return status === 0 ? (/^\d+\.\d+\S*/m.exec(`${stdout}\n${stderr}`)?.[0] ?? '') : undefined;
}

export interface Outcome {
  /** The mesh's file, unless Gmsh failed or left early. */
  readonly mesh?: string;
  /** What Gmsh gave as the reason, if it failed. */
  readonly failure?: string;
  /** The files that it says it included or merged: from the script's folder, or absolute. */
  readonly read: string[];
  /** By parameter, if Gmsh came to the script's end. */
  readonly endings: Record<string, Ending>;
}

export const settingsOf = (parameters: Parameters): string[] =>
  Object.keys(parameters)
    .sort()
    .flatMap((name) => [
      typeof parameters[name] === 'number' ? '-setnumber' : '-setstring',
      name,
      String(parameters[name]),
    ]);

const NO_NUMBER = -1.25e300;
const NO_TEXT = '(no text)';

/** Runs after the script. Gmsh keeps numbers and texts apart, so one name may have both. */
const epilogue = (names: readonly string[], parameters: Parameters): string =>
  [
    ...names.flatMap((name, k) => [
      `Printf("%.17g", GetForced(${name}, ${NO_NUMBER})) > "${k}.txt";`,
      `Printf(StrCat("", GetForcedStr(${name}, "${NO_TEXT}"))) >> "${k}.txt";`,
    ]),
    // A value of the wrong kind will be refused, so its mesh is not waited for.
    ...names.map((name) =>
      typeof parameters[name] === 'string'
        ? `If (GetForced(${name}, ${NO_NUMBER}) != ${NO_NUMBER}) Exit; EndIf`
        : `If (StrCmp(GetForcedStr(${name}, "${NO_TEXT}"), "${NO_TEXT}")) Exit; EndIf`,
    ),
    'General.NumThreads = 1; Mesh.MaxNumThreads1D = 1; Mesh.MaxNumThreads2D = 1; Mesh.MaxNumThreads3D = 1;',
    'Mesh.Format = 1;\n',
  ].join('\n');

function readEnding(file: string): Ending {
  const [number, ...lines] = readFileSync(file, 'utf8').split('\n').slice(0, -1);
  const text = lines.join('\n');
  return {
    number: Number(number) === NO_NUMBER ? undefined : Number(number),
    text: text === NO_TEXT ? undefined : text,
  };
}

/**
 * Meshes a script from its own folder, with the empty `scratch` as the home of Gmsh's option files.
 * Gmsh reads FILE.opt after a file that it opens, but not after one that is included. So the script is included,
 * unless it `needsItsName` as that of the model.
 */
export function runGmsh(
  program: string,
  script: string,
  parameters: Parameters,
  scratch: string,
  needsItsName: boolean,
): Outcome {
  const names = Object.keys(parameters).sort();
  const [driver, mesh] = [join(scratch, 'driver.geo'), join(scratch, 'mesh.msh')];
  // A path in a variable needs no quoting.
  writeFileSync(driver, `${needsItsName ? '' : 'Include GetEnv("MESOFLUX_SCRIPT");\n'}${epilogue(names, parameters)}`);
  const flags = ['-3', '-v', '4', '-format', 'msh41', '-bin', '-o', mesh, ...settingsOf(parameters)];
  const { status, signal, error, stdout, stderr } = spawnSync(
    program,
    [...(needsItsName ? [script] : []), driver, ...flags],
    {
      cwd: dirname(script),
      env: { ...gmshVariables(), GMSH_HOME: scratch, MESOFLUX_SCRIPT: script },
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    },
  );
  const log = stripVTControlCharacters(`${stdout}\n${stderr}`);
  const folder = join(dirname(script), '/');
  const read = [...log.matchAll(/^Info *: Reading '(.*)'\.\.\.$/gm)]
    .map(([, file]) => file)
    .filter((file) => file !== driver)
    .map((file) => (file.startsWith(folder) ? file.slice(folder.length) : file));
  const endings = names
    .map((name, k) => [name, join(scratch, `${k}.txt`)])
    .flatMap(([name, file]) => (existsSync(file) ? [[name, readEnding(file)] as const] : []));
  const errors = (log.match(/^Error.*/gm) ?? []).slice(0, 5).join('\n');
  const failure = errors || (status === 0 ? undefined : (error?.message ?? `It ended with ${signal ?? status}.`));
  return {
    mesh: !failure && existsSync(mesh) ? mesh : undefined,
    failure,
    read: [...new Set(read)],
    endings: Object.fromEntries(endings),
  };
}
