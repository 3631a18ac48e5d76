import { InputError } from '../../errors.js';
import { boundingBox, type Dimension, type Mesh } from '../mesh.js';
import { MOST_ELEMENTS, type Block, type MshFile } from './file.js';
import { SimplexTable } from '../simplex-table.js';
import { simplicesOf } from './split.js';

/** A physical group of Gmsh. */
export interface Group {
  readonly tag: number;
  readonly name?: string;
  /** For a region, its elements. For a boundary, its facets as [facet][dim] ascending nodes. */
  readonly members: number[];
}

export interface GroupedMesh {
  readonly mesh: Mesh;
  readonly regions: readonly Group[];
  readonly boundaries: readonly Group[];
}

function sortFew(values: Int32Array): void {
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let k = i;
    for (; k > 0 && values[k - 1] > value; k--) values[k] = values[k - 1];
    values[k] = value;
  }
}

/** The groups of one dimension. `add` turns a simplex, given as ascending nodes, into members of its groups. */
function collect(
  file: MshFile,
  dim: number,
  nodeOf: (tag: number) => number,
  add: (nodes: Int32Array, groups: Group[]) => void,
): Group[] {
  const groups = new Map<number, Group>();
  const names = new Map(
    file.names.flatMap((entry) => (entry.dim === dim && entry.name ? [[entry.tag, entry.name]] : [])),
  );
  const groupOf = (tag: number): Group => {
    const group = groups.get(tag) ?? { tag, name: names.get(tag), members: [] };
    groups.set(tag, group);
    return group;
  };
  const nodes = new Int32Array(dim + 1);
  for (const block of file.blocks.filter((candidate) => candidate.dim === dim && candidate.nodes.length > 0)) {
    const owners = block.physicals.map(groupOf);
    for (let first = 0; first < block.nodes.length; first += dim + 1) {
      for (let k = 0; k <= dim; k++) nodes[k] = nodeOf(block.nodes[first + k]);
      sortFew(nodes);
      add(nodes, owners);
    }
  }
  return [...groups.values()].sort((a, b) => a.tag - b.tag);
}

function dimensionOf(file: MshFile): Dimension {
  const has = (dim: number): boolean => file.blocks.some((block) => block.dim === dim && block.nodes.length > 0);
  if (has(3)) return 3;
  if (has(2)) return 2;
  throw new InputError(
    `${file.source}: the mesh has no surface or volume elements. ` +
      'Mesh it with gmsh -2 or -3, and put its surfaces or volumes in physical groups.',
  );
}

/** The elements of highest dimension as simplices, each once, with the nodes that they use and their groups. */
export function groupedMesh(read: MshFile, unit: number): GroupedMesh {
  const { source } = read;
  const dim = dimensionOf(read);
  const indexOf = (tag: number): number => {
    const index = read.nodeIndex.get(tag);
    if (index !== undefined) return index;
    throw new InputError(`${source}: an element uses node ${tag}, which $Nodes lacks. Save the whole mesh again.`);
  };

  const used = read.blocks.filter((block) => block.dim >= dim - 1);
  const file = { ...read, blocks: used.map((block) => ({ ...block, nodes: simplicesOf(read, block, dim, indexOf) })) };

  const renumbered = new Int32Array(file.nodeIndex.size).fill(-1);
  const coordinates = new Float64Array(file.points.length);
  let nodeCount = 0;
  const usedNode = (tag: number): number => {
    const index = indexOf(tag);
    if (renumbered[index] < 0) {
      for (let a = 0; a < 3; a++) coordinates[3 * nodeCount + a] = file.points[3 * index + a];
      renumbered[index] = nodeCount++;
    }
    return renumbered[index];
  };
  const sizeOf = (block: Block): number => (block.dim === dim ? block.nodes.length / (dim + 1) : 0);
  const capacity = file.blocks.reduce((sum, block) => sum + sizeOf(block), 0);
  if (capacity > MOST_ELEMENTS)
    throw new InputError(
      `${source}: the mesh has ${capacity} simplices, and the limit is ${MOST_ELEMENTS / 1e6} million. Coarsen it.`,
    );
  if (capacity === 0) throw new InputError(`${source}: every element is flat. Mend the geometry, and mesh again.`);
  // MSH 2.2 repeats an element for each group that it is in.
  const elements = new SimplexTable(dim + 1, renumbered.length, capacity);
  const regions = collect(file, dim, usedNode, (nodes, groups) => {
    const element = elements.add(nodes);
    for (const group of groups) group.members.push(element);
  });
  const boundaries = collect(
    file,
    dim - 1,
    (tag) => renumbered[indexOf(tag)],
    (nodes, groups) => {
      for (const group of groups) group.members.push(...nodes);
    },
  );

  const points = coordinates.slice(0, 3 * nodeCount);
  const { size } = boundingBox({ points });
  if (dim === 2 && size[2] > 1e-9 * Math.max(size[0], size[1])) {
    throw new InputError(
      `${source}: the mesh has only surface elements, but they do not lie in a plane z = constant. ` +
        'Draw a 2D model in the xy plane; mesh a 3D model with gmsh -3 and give it a Physical Volume.',
    );
  }
  return { mesh: { source, dim, unit, points, elements: elements.nodes.slice() }, regions, boundaries };
}
