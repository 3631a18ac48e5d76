import { ELEMENT_TYPES, type ElementType } from './element-types.js';
import type { Cursor } from './cursor.js';

/** Elements of one shape that belong to the same physical groups. */
export interface Block {
  readonly dim: number;
  readonly corners: number;
  readonly physicals: readonly number[];
  /** [element][corner] node tags */
  readonly nodes: number[];
}

/** The sections of a Gmsh MSH file that matter here, with the file's own numbering. */
export interface MshFile {
  readonly source: string;
  readonly names: { dim: number; tag: number; name: string }[];
  /** Node tag → index into `points`. */
  readonly nodeIndex: Map<number, number>;
  /** [node][3] */
  readonly points: number[];
  readonly blocks: Block[];
  /** Some elements have more nodes than corners. */
  curved?: boolean;
  /** It is symmetric about the planes of the axes, which no element crosses, and its simplices should be too. */
  readonly mirrored?: boolean;
}

/** Far beyond what one rank can solve. The limit on elements holds again once they are split into simplices. */
export const [MOST_NODES, MOST_ELEMENTS] = [1e7, 2.5e7];

/** A header's count of nodes or elements. A false one allocates nothing. */
export function limited(cursor: Cursor, count: number, what: 'nodes' | 'elements'): number {
  const most = what === 'nodes' ? MOST_NODES : MOST_ELEMENTS;
  if (count > most) {
    cursor.fail(
      `an impossible count of ${count} ${what}: the limit is ${most / 1e6} million. Coarsen the mesh, or save it again if it is damaged.`,
    );
  }
  return cursor.counted(count);
}

export function readPoint(cursor: Cursor, file: MshFile, tag: number): void {
  if (file.nodeIndex.has(tag)) cursor.damaged(`node ${tag} comes twice`);
  if (file.nodeIndex.size === MOST_NODES) limited(cursor, MOST_NODES + 1, 'nodes');
  file.nodeIndex.set(tag, file.nodeIndex.size);
  for (let a = 0; a < 3; a++) {
    const x = cursor.double();
    if (!(Math.abs(x) < 1e30)) cursor.damaged(`node ${tag} has a coordinate of ${x}`);
    file.points.push(x);
  }
}

export function typeOf(cursor: Cursor, file: MshFile, number: number): ElementType {
  const type =
    ELEMENT_TYPES.get(number) ??
    cursor.fail(`the mesh has elements of Gmsh type ${number}, which is no ordinary shape. Mesh it again.`);
  file.curved ||= type.nodes > type.corners;
  return type;
}

export function refusePart(cursor: Cursor, which: string): never {
  cursor.fail(
    `this is only part ${which} of a partitioned mesh. Save it whole, or in one file with Mesh.PartitionSplitMeshFiles = 0.`,
  );
}
