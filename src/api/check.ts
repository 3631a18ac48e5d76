import { basename } from 'node:path';
import { identityOf, type Identity } from '../case/identity.js';
import { loadCase } from '../case/load.js';
import type { Overrides } from '../case/overrides.js';
import { loadMesh } from '../case/regions.js';
import { cellsOf, meshOf } from '../macro/model.js';
import type { Group } from '../mesh/groups.js';
import { elementCount, measureOf, type Mesh } from '../mesh/mesh.js';
import { estimateMemory, type MemoryEstimate } from './memory.js';

export interface CheckOptions {
  /** For a case: dotted keys, and the values that replace the file's. */
  readonly set?: Overrides;
  readonly onNotice?: (text: string) => void;
}

interface MeshFacts {
  readonly dimension: 2 | 3;
  readonly nodes: number;
  readonly elements: number;
  /** Area or volume, in the mesh's own unit. */
  readonly measure: number;
}

export interface MeshReport extends MeshFacts {
  readonly kind: 'mesh';
  readonly regions: readonly string[];
  readonly boundaries: readonly string[];
}

/** The mesh is the device's, or the single cell's. */
export interface CaseReport extends MeshFacts {
  readonly kind: 'resolved' | 'multiscale' | 'cell';
  readonly cells: number;
  readonly steps: number;
  readonly time_step_s: number;
  readonly memory_bytes: MemoryEstimate;
  /** As in run.json. */
  readonly identity: Identity;
}

function factsOf(mesh: Mesh): MeshFacts {
  const measure = measureOf({ ...mesh, unit: 1 });
  return { dimension: mesh.dim, nodes: mesh.points.length / 3, elements: elementCount(mesh), measure };
}

/**
 * Validates a mesh (.msh or .geo) or a case without solving, and says what it read.
 *
 * @throws InputError
 */
export function check(
  file: string,
  { set, onNotice = () => undefined }: CheckOptions = {},
): Promise<MeshReport | CaseReport> {
  return new Promise((resolve) => {
    const context = { file, notify: onNotice };
    if (/\.(msh\d*|geo)$/i.test(file)) {
      const { mesh, regions, boundaries } = loadMesh(context, 'mesh', { file: basename(file), unit: 'm' });
      const names = (groups: readonly Group[]): string[] => groups.map(({ name, tag }) => name ?? String(tag));
      resolve({ kind: 'mesh', ...factsOf(mesh), regions: names(regions), boundaries: names(boundaries) });
      return;
    }
    const { entry, model } = loadCase(context, set);
    const { subject, time } = model;
    const cells = cellsOf(model).length;
    const kind = 'composite' in subject ? 'cell' : cells > 0 ? 'multiscale' : 'resolved';
    resolve({
      kind,
      ...factsOf(meshOf(model)),
      cells,
      steps: time.steps,
      time_step_s: time.dt,
      memory_bytes: estimateMemory(model),
      identity: identityOf(entry, model),
    });
  });
}
