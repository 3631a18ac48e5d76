import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { during } from '../activity.js';
import { InputError } from '../errors.js';
import { readInput } from './files.js';
import { meshesFolder, meshWithoutRecipe, Shelf, type Recipe } from './gmsh/cache.js';
import { checkParameters, type Parameters } from './gmsh/parameters.js';
import { findGmsh, runGmsh, settingsOf, stampOf, versionOf } from './gmsh/program.js';
import { withBlankStrings } from './gmsh/script.js';
import { isFile, scriptSources, type Sources } from './gmsh/sources.js';

export { gmshCommand } from './gmsh/program.js';

type Notify = (text: string) => void;

/** A shape from a CAD program has neither elements nor named regions. `referrer` is the place that names the file. */
export function assertNoCad(file: string, referrer?: string): void {
  const kind = /\.(step|stp|iges|igs|brep|stl)$/i.exec(file)?.[1].toUpperCase();
  if (!kind) return;
  const merge = `Merge "${basename(file)}";`;
  const lines =
    kind === 'STL'
      ? [merge, 'Surface Loop(1) = Surface{:};', 'Volume(1) = {1};']
      : [
          'SetFactory("OpenCASCADE");',
          merge,
          'solids() = Volume{:};',
          'If (#solids() > 1) Coherence; EndIf  // solids that touch must share their nodes',
        ];
  const script = [...lines, 'Physical Volume("core") = {1};  // and one for each other region, the air too'];
  throw new InputError(
    `${referrer ? `${referrer}: ` : ''}${file} is a shape in the ${kind} format, not a mesh. Give a .geo script beside it that merges it and names its regions, such as:\n  ${script.join('\n  ')}`,
  );
}

function inScratch<Result>(work: (folder: string) => Result): Result {
  mkdirSync(meshesFolder(), { recursive: true });
  const folder = mkdtempSync(join(meshesFolder(), 'scratch-'));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Gmsh's windows save the options of a file beside it. Those of a merged file cannot be kept out. */
function warnOfOptions(script: string, { files, code }: Sources, { read }: Recipe, notify: Notify): void {
  for (const file of new Set([`${resolve(script)}.opt`, ...files.filter((name) => name.endsWith('.opt'))])) {
    const name = basename(file);
    if (!isFile(file) || code.includes(`${name}"`) || !/^\s*(Mesh|Geometry)\./m.test(readInput(file).toString()))
      continue;
    notify(
      read.some((each) => basename(each) === name)
        ? `Warning: Gmsh applies the options in ${file} to the mesh of ${script}. Delete that file unless they are meant.`
        : `Warning: the options in ${file} are not applied to the mesh. Move those that are meant into ${script}, and delete that file.`,
    );
  }
}

/** One script with its parameters. Messages name it as the `script`, or else as a packing. */
interface Job {
  readonly path: string;
  readonly parameters: Parameters;
  /** The place that names it. */
  readonly referrer: string;
  readonly script?: string;
  /** Refuses what Gmsh has not taken. */
  readonly verify?: (sources: Sources, endings: Recipe['endings']) => void;
}

interface Meshed {
  readonly mesh: string;
  readonly recipe: Recipe;
  readonly sources: Sources;
}

function generate(job: Job, gmsh: Pick<Recipe, 'version' | 'stamp'>, program: string, shelf: Shelf): Meshed {
  const { path, parameters, referrer, script, verify } = job;
  return inScratch((scratch) => {
    const start = Date.now();
    const needsItsName = /\bFileName\b/.test(withBlankStrings(scriptSources(path, parameters).code));
    const { mesh, failure, read, endings } = runGmsh(program, path, parameters, scratch, needsItsName);
    const sources = scriptSources(path, parameters, read);
    // After an error, Gmsh may not have come to the scripts that declare the parameters.
    if (Object.keys(endings).length > 0 || !sources.hasHiddenScripts) verify?.(sources, endings);
    if (!mesh && !failure && /\bExit\b/.test(withBlankStrings(sources.code)))
      throw new InputError(
        `${script}: its "Exit" ends Gmsh before the mesh is handed over. Remove that line, since mesoflux meshes and saves by itself. Or run Gmsh on it, and give the .msh file that it saves.`,
      );
    if (!mesh) {
      const text = Object.keys(parameters).find(
        (name) => typeof parameters[name] === 'string' && failure?.includes(`Unknown variable '${name}'`),
      );
      const hint = text ? ` It needs a number for the parameter ${text}, not "${parameters[text]}".` : '';
      throw new InputError(
        `${script ?? referrer}: Gmsh could not mesh it.${script ? hint : ' Try another seed.'}\n${failure ?? 'It wrote no mesh.'}`,
      );
    }
    // Gmsh may have seen either state of a file that was edited meanwhile.
    const edits = sources.files.map((file) => Math.floor(statSync(file).mtimeMs));
    const isWhole = !sources.hasHiddenInputs && !edits.some((time) => time > start && time <= Date.now());
    const recipe = { ...gmsh, read, digest: sources.digest, isWhole, endings };
    return { mesh: shelf.store(mesh, recipe), recipe, sources };
  });
}

/** Takes the cached mesh of the same sources and the same Gmsh, or makes one. Where there is no Gmsh, any version will do. */
function meshOf(job: Job, notify: Notify): Meshed | { mesh: string } {
  const { path, parameters, referrer, script } = job;
  const settings = settingsOf(parameters);
  const shelf = new Shelf([basename(path), readInput(path, referrer).toString('latin1'), settings]);
  const cached = shelf
    .entries()
    .map((entry) => ({ ...entry, sources: scriptSources(path, parameters, entry.recipe.read) }))
    .filter(({ recipe, sources }) => recipe.digest === sources.digest);
  const program = findGmsh();
  const stamp = program && stampOf(program);
  const version =
    program && (cached.find(({ recipe }) => recipe.stamp === stamp)?.recipe.version ?? versionOf(program));
  const found = cached.find(({ recipe }) => version === undefined || (recipe.isWhole && recipe.version === version));
  if (found?.recipe.isWhole) return found;

  const name = script ?? 'a packing';
  const unsure = version === undefined && (found ?? meshWithoutRecipe(path, settings, referrer));
  if (unsure) {
    notify(
      `Warning: there is no Gmsh here, and the cached mesh of ${name} may be stale, since not all that went into it is known. Run "mesoflux check" where there is Gmsh, to make it anew.`,
    );
    return typeof unsure === 'string' ? { mesh: unsure } : unsure;
  }
  if (!program || !stamp)
    throw new InputError(
      `${referrer}: ${name} needs Gmsh, which is not installed. Install it, name it in MESOFLUX_GMSH, or give a .msh file.`,
    );
  const label = `Meshing ${script ? basename(script) : 'the cell'} with Gmsh`;
  notify(`${label}.`);
  return during(label, () => generate(job, { version: version ?? '', stamp }, program, shelf));
}

/** Meshes a .geo script, unless the cache has the mesh of the same sources and parameters. Returns the mesh's file. */
export function meshScript(script: string, parameters: Parameters, referrer: string, notify: Notify): string {
  const path = resolve(script);
  readInput(script, `${referrer}.file`);
  const verify = ({ code }: Sources, endings: Recipe['endings'], warn: Notify = () => undefined): void =>
    checkParameters(parameters, code, endings, script, referrer, warn);
  const visible = scriptSources(path, parameters);
  if (!visible.hasHiddenScripts) verify(visible, {});
  const meshed = meshOf({ path, parameters, referrer: `${referrer}.file`, script, verify }, notify);
  if ('recipe' in meshed) {
    verify(meshed.sources, meshed.recipe.endings, notify);
    warnOfOptions(script, meshed.sources, meshed.recipe, notify);
  }
  return meshed.mesh;
}

/** The same for a script that is no file. */
export function meshText(text: string, referrer: string, notify: Notify): string {
  return inScratch((scratch) => {
    const path = join(scratch, 'cell.geo');
    writeFileSync(path, text);
    return meshOf({ path, parameters: {}, referrer }, notify).mesh;
  });
}
