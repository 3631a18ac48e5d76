// Materials that a file takes from others: by `include`, or from the library.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { packageRoot } from '../paths.js';
import { pathFrom, refuse, type Context } from './context.js';
import { readToml, type Table } from './files.js';
import { applyOverrides, isTable, pathOf, type Overrides } from './overrides.js';
import { materialFile, type MaterialFile } from './schema/case.js';
import { suggestion } from './suggest.js';
import { validate } from './validation.js';

/** A folder for each material, with its material.toml. */
export const LIBRARY = join(packageRoot, 'materials');
const MATERIAL = 'material.toml';

export const libraryNames = (): string[] =>
  existsSync(LIBRARY) ? readdirSync(LIBRARY).filter((name) => existsSync(join(LIBRARY, name, MATERIAL))) : [];

/** The same materials, with their paths as seen from another file. */
export function moved(materials: Table, from: string, to: string): Table {
  const move = (node: unknown, key: string): void => {
    if (!isTable(node) || typeof node[key] !== 'string' || isAbsolute(node[key])) return;
    node[key] = relative(dirname(to), pathFrom({ file: from }, node[key]));
  };
  const copy = structuredClone(materials);
  for (const material of Object.values(copy).filter(isTable)) {
    for (const key of ['file', 'reduced_model']) move(material, key);
    move(material.mesh, 'file');
  }
  return copy;
}

/** The materials of another file, which is checked by itself so that its faults bear its name. */
function materialsOf(context: Context, key: string, file: string, path: readonly string[]): Table {
  if (path.includes(resolve(file))) refuse(context, key, `${file} leads back to this file. Take one of the two out.`);
  const content = gather({ ...context, file }, readToml(file, `${context.file}: ${key}`, context.notify), {}, path);
  validate(materialFile, content, file);
  if (!isTable(content.materials)) refuse(context, key, `${file} has no [materials].`);
  return moved(content.materials, file, context.file);
}

function add(context: Context, materials: Table, more: Table, origin: string): void {
  for (const [name, material] of Object.entries(more)) {
    if (Object.hasOwn(materials, name) && !isDeepStrictEqual(materials[name], material))
      refuse(
        context,
        `materials.${name}`,
        `${origin} has a material of this name too. Rename one, or change a key with --set.`,
      );
    Object.defineProperty(materials, name, { value: material, enumerable: true, writable: true, configurable: true });
  }
}

/** Keys beside `library` replace the library's, and so do those of a table such as `mesh`. */
function takeFromLibrary(context: Context, materials: Table, name: string, { library, ...own }: Table): void {
  const key = `materials.${name}.library`;
  const known = libraryNames();
  const plain = (text: unknown): string =>
    String(text)
      .toLowerCase()
      .replace(/[µμ]/, 'u')
      .replaceAll(/[^a-z\d]/g, '');
  const found =
    known.find((each) => plain(each) === plain(library)) ??
    refuse(
      context,
      key,
      `there is no "${String(library)}". The library has: ${known.join(', ')}.${suggestion(String(library), known)}`,
    );
  const { [found]: main, ...parts } = materialsOf(context, key, join(LIBRARY, found, MATERIAL), []);
  if (!isTable(main)) throw new Error(`the library's ${found} is damaged`);
  for (const [each, value] of Object.entries(own))
    main[each] = isTable(value) && isTable(main[each]) ? { ...main[each], ...value } : value;
  materials[name] = main;
  add(context, materials, parts, `the library's ${found}`);
}

function gather(context: Context, content: Table, overrides: Overrides, path: readonly string[]): Table {
  const entries = Object.entries(overrides);
  applyOverrides(content, Object.fromEntries(entries.filter(([key]) => pathOf(key)[0] === 'include')));
  for (const file of [content.include ?? []].flat()) {
    // Validation names what is of the wrong kind.
    if (typeof file !== 'string' || !isTable((content.materials ??= {}))) continue;
    const more = materialsOf(context, 'include', pathFrom(context, file), [...path, resolve(context.file)]);
    add(context, content.materials, more, file);
  }
  const takeAll = (): void => {
    const { materials } = content;
    for (const [name, material] of isTable(materials) ? Object.entries(materials) : [])
      if (isTable(material) && 'library' in material) takeFromLibrary(context, materials as Table, name, material);
  };
  // An override may choose from the library, or change what came from it.
  const chooses = ([key]: [string, unknown]): boolean => pathOf(key).at(-1) === 'library';
  applyOverrides(content, Object.fromEntries(entries.filter(chooses)));
  takeAll();
  applyOverrides(content, Object.fromEntries(entries.filter((entry) => !chooses(entry))));
  takeAll();
  return content;
}

/** The content of a file, with its overrides, and with all its materials in [materials]. */
export const readWithMaterials = (context: Context, overrides: Overrides): Table =>
  gather(context, readToml(context.file, undefined, context.notify), overrides, []);

/** For a study. The file may be a case, or hold only materials. */
export const readMaterialFile = (context: Context, overrides: Overrides = {}): MaterialFile =>
  validate(materialFile, readWithMaterials(context, overrides), context.file);
