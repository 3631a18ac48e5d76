import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { quotedFiles } from '../case/gmsh/cache.js';
import { suggestion } from '../case/suggest.js';
import { InputError, messageOf } from '../errors.js';
import { packageRoot } from '../paths.js';

/** Name → the case in configs/, and what it shows. None needs Gmsh. */
export const TEMPLATES: Readonly<Record<string, readonly [string, string]>> = {
  core: ['quick-start', 'a saturating powder core between two bars, in 2D'],
  'core-3d': ['core-3d', 'a core inside a ring, in 3D, with symmetry planes'],
  cell: ['ready-cell', 'one cell from a few numbers, under a given field'],
  inductor: ['inductor', 'a gapped powder-core inductor under PWM, with a DC bias'],
  transformer: ['transformer', 'a loaded transformer with laminations of a tabulated steel'],
  resolved: ['resolved-2d', 'a device with every grain meshed'],
};

export interface InitOptions {
  /** By default "core". */
  readonly template?: string;
}

const SCHEMA = 'case.schema.json';

function writeTemplate(folder: string, template: string): string {
  if (!Object.hasOwn(TEMPLATES, template)) {
    const known = Object.keys(TEMPLATES);
    throw new InputError(
      `--template: there is no "${template}". Choose one of: ${known.join(', ')}.${suggestion(template, known)}`,
    );
  }
  const configs = join(packageRoot, 'configs');
  const [source, ...named] = quotedFiles(join(configs, `${TEMPLATES[template][0]}.toml`), 'init').keys();
  const file = join(folder, 'case.toml');
  const copies = [
    ...named.map((path) => [path, join(folder, relative(configs, path))]),
    [join(packageRoot, 'docs', SCHEMA), join(folder, SCHEMA)],
  ];
  const taken = [file, ...copies.map(([, target]) => target)].find(
    (path) => basename(path) !== SCHEMA && existsSync(path),
  );
  if (taken) throw new InputError(`${taken} exists already. Choose another folder.`);
  try {
    for (const [from, target] of copies) {
      mkdirSync(dirname(target), { recursive: true });
      // A copy would keep the mode of a read-only install.
      writeFileSync(target, readFileSync(from));
    }
    writeFileSync(file, `#:schema ${SCHEMA}\n${readFileSync(source, 'utf8')}`);
  } catch (error) {
    throw new InputError(`cannot write to ${folder}: ${messageOf(error)}. Choose another folder.`);
  }
  return file;
}

/**
 * Writes a commented case that runs as it is, with its meshes and a JSON Schema for editors. Returns the case's path.
 *
 * @throws InputError rather than overwrite a file.
 */
export function init(folder: string, { template = 'core' }: InitOptions = {}): Promise<string> {
  return new Promise((done) => done(writeTemplate(folder, template)));
}
