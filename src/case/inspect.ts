import { basename } from 'node:path';
import { during } from '../activity.js';
import type { Context } from './context.js';
import { decodeText, readInput } from './files.js';
import type { Identity } from './identity.js';
import { loadCase } from './load.js';
import { assertNoCad } from './meshing.js';
import { applyOverrides, type Overrides } from './overrides.js';
import { loadMesh } from './regions.js';
import { curveFile } from './schema/materials.js';
import { meshFile } from './schema/mesh.js';
import { readCurve } from './tables/curve-table.js';
import { table, validate } from './validation.js';
import { cellsOf, meshOf } from '../macro/model.js';
import { validityOf, type Validity } from './validity.js';
import { MU_0 } from '../materials/law.js';
import { coenergy, tableLaw } from '../materials/table-law.js';
import type { Group } from '../mesh/msh/groups.js';
import { boundingBox, elementCount, measureOf, type Mesh } from '../mesh/mesh.js';
import { estimateMemory, type MemoryEstimate } from './memory.js';

interface MeshFacts {
  readonly dimension: 2 | 3;
  readonly nodes: number;
  readonly elements: number;
  /** Area or volume, in the mesh's own unit. */
  readonly measure: number;
}

export interface MeshReport extends MeshFacts {
  readonly kind: 'mesh';
  /** Along each axis, in the mesh's own unit. */
  readonly size: readonly number[];
  readonly regions: readonly string[];
  readonly boundaries: readonly string[];
}

/** The mesh is the device's, or the single cell's. */
export interface CaseReport extends MeshFacts, Validity {
  readonly kind: 'resolved' | 'multiscale' | 'cell';
  readonly cells: number;
  readonly steps: number;
  readonly time_step_s: number;
  readonly memory_bytes: MemoryEstimate;
  /** As in run.json. */
  readonly identity: Identity;
}

export interface TableReport extends Partial<Record<keyof MeshFacts, never>> {
  readonly kind: 'table';
  /** How the file was read. */
  readonly reading: string;
  /** The largest B/μ0H, and ∫ B dH up to the last point. */
  readonly relative_permeability: number;
  readonly coenergy_J_per_m3: number;
  /** The points, from the origin. */
  readonly H_A_per_m: readonly number[];
  readonly B_T: readonly number[];
}

function factsOf(mesh: Mesh): MeshFacts {
  const measure = measureOf({ ...mesh, unit: 1 });
  return { dimension: mesh.dim, nodes: mesh.points.length / 3, elements: elementCount(mesh), measure };
}

/** Of a case's keys, only a script's parameters bear on a mesh alone. */
function checkMesh(context: Context, set: Overrides): MeshReport {
  const keys = {};
  const own = Object.entries(set).flatMap(([key, value]) => {
    if (/^(mesh\.)?parameters\b/.test(key)) return [[key.replace(/^mesh\./, ''), value] as const];
    context.notify(
      `Warning: --set ${key} has no effect on a mesh that is checked without its case. A script takes --set mesh.parameters.NAME=VALUE.`,
    );
    return [];
  });
  applyOverrides(keys, Object.fromEntries(own));
  const { parameters } = validate(table({ parameters: meshFile.parameters }), keys, '--set');
  const entry = { file: basename(context.file), unit: 'm', parameters } as const;
  const { mesh, regions, boundaries } = loadMesh(context, 'mesh', entry);
  const names = (groups: readonly Group[]): string[] => groups.map(({ name, tag }) => name ?? String(tag));
  const size = boundingBox(mesh).size.slice(0, mesh.dim);
  return { kind: 'mesh', ...factsOf(mesh), size, regions: names(regions), boundaries: names(boundaries) };
}

function checkTable({ file, notify }: Context, set: Overrides): TableReport {
  if ('file' in set) notify(`Warning: --set file has no effect: the table is ${file}.`);
  const keys = { file };
  applyOverrides(keys, set);
  const { h, b, reading, warnings } = during(`Reading ${file}`, () =>
    readCurve(file, validate(table(curveFile), keys, '--set')),
  );
  for (const warning of warnings) notify(`Warning: ${warning}`);
  const law = tableLaw(h, b);
  const facts = { relative_permeability: 1 + law.chi / MU_0, coenergy_J_per_m3: coenergy(law.curve, h[h.length - 1]) };
  return { kind: 'table', reading, ...facts, H_A_per_m: h, B_T: b };
}

async function checkCase(context: Context, set: Overrides): Promise<CaseReport> {
  const { model, identity } = await loadCase(context, set);
  const { subject, time } = model;
  const cells = cellsOf(model).length;
  const validity = during('Checking the case', () => validityOf(model));
  for (const warning of validity.warnings) context.notify(`Warning: ${warning}`);
  return {
    kind: 'composite' in subject ? 'cell' : cells > 0 ? 'multiscale' : 'resolved',
    ...factsOf(meshOf(model)),
    cells,
    steps: time.steps,
    time_step_s: time.dt,
    ...validity,
    memory_bytes: estimateMemory(model),
    identity,
  };
}

/** By its ending, or else by what it holds. */
function kindOf(file: string): 'mesh' | 'case' | 'table' {
  if (/\.(msh\d*|geo)$/i.test(file)) return 'mesh';
  if (/\.toml$/i.test(file)) return 'case';
  const { text } = decodeText(readInput(file).subarray(0, 2 ** 20));
  return /^\$MeshFormat/m.test(text)
    ? 'mesh'
    : /^[ \t]*(\[(materials|coils)\.|version\s*=\s*1\s*(#|$))/m.test(text)
      ? 'case'
      : 'table';
}

export async function inspect(context: Context, set: Overrides): Promise<MeshReport | CaseReport | TableReport> {
  assertNoCad(context.file);
  const kind = kindOf(context.file);
  return kind === 'case'
    ? checkCase(context, set)
    : kind === 'mesh'
      ? checkMesh(context, set)
      : checkTable(context, set);
}
