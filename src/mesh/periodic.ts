import { InputError } from '../errors.js';
import { boundingBox, placeOf } from './mesh.js';
import { NodeFinder } from './node-finder.js';
import { boundaryFacets, edgesOfFacet, type Topology } from './topology.js';

/** Which nodes and edges stand for the same one. A mesh that is not periodic has the identity. */
export interface Identification {
  /** Node → the node that stands for it. */
  readonly node: Int32Array;
  /** Edge → the edge that stands for it. */
  readonly edge: Int32Array;
  /** −1 where an edge runs against the one that stands for it. */
  readonly sign: Int8Array;
}

function range(length: number): Int32Array {
  const values = new Int32Array(length);
  for (let k = 0; k < length; k++) values[k] = k;
  return values;
}

export function identity({ mesh, edges }: Topology): Identification {
  return { node: range(mesh.points.length / 3), edge: range(edges.count), sign: new Int8Array(edges.count).fill(1) };
}

/** Pairs the opposite sides of a box-shaped cell by their coordinates. */
export function periodicPairs(topology: Topology): Identification {
  const { mesh, edges, facets } = topology;
  const { low, size } = boundingBox(mesh);
  const tolerance = 1e-7 * Math.max(...size);
  const axes = [0, 1, 2].slice(0, mesh.dim);
  const isOn = (node: number, axis: number, side: number): boolean =>
    Math.abs(mesh.points[3 * node + axis] - low[axis] - side * size[axis]) <= tolerance;

  // A wall node is known by its image on the lower walls, and by the periods that separate it from that image.
  const pairs = identity(topology);
  const walls = boundaryFacets(topology);
  const wallNodes = new Set(walls.flatMap((facet) => [...facets.nodesOf(facet)]));
  const finder = new NodeFinder(mesh, 2 * tolerance);
  for (const node of wallNodes) finder.add(node);
  const periodsOf = (node: number): number[] => axes.map((a) => Number(isOn(node, a, 1)));
  for (const node of wallNodes) {
    const periods = [...periodsOf(node), 0];
    pairs.node[node] = finder.find(low.map((_, a) => mesh.points[3 * node + a] - periods[a] * size[a])) ?? node;
  }
  const keyOf = (nodes: number[]): string => {
    const shared = axes.map((a) => nodes.every((node) => isOn(node, a, 1)));
    return nodes.map((node) => [pairs.node[node], ...periodsOf(node).map((p, a) => (shared[a] ? 0 : p))]).join(' ');
  };

  const lone = new Map<string, { facet: number; axis: number }>();
  const firstEdge = new Map<string, number>();
  for (const facet of walls) {
    const nodes = [...facets.nodesOf(facet)];
    const axis = axes.find((a) => [0, 1].some((side) => nodes.every((node) => isOn(node, a, side))));
    if (axis === undefined) {
      throw new InputError(
        `${mesh.source}: the cell has a boundary at ${placeOf(mesh, nodes)}, inside its box. ` +
          'A cell must fill a rectangle or box with sides along the axes, and its regions must share their nodes.',
      );
    }
    const key = keyOf(nodes).split(' ').sort().join(' ');
    if (!lone.delete(key)) lone.set(key, { facet, axis });

    for (const edge of edgesOfFacet(topology, facet)) {
      const [a, b] = edges.nodesOf(edge);
      const reversed = firstEdge.get(keyOf([b, a]));
      pairs.edge[edge] = reversed ?? firstEdge.get(keyOf([a, b])) ?? edge;
      if (reversed === undefined) firstEdge.set(keyOf([a, b]), pairs.edge[edge]);
      else pairs.sign[edge] = -1;
    }
  }
  for (const { facet, axis } of lone.values()) {
    throw new InputError(
      `${mesh.source}: the cell is not periodic along ${'xyz'[axis]}: the mesh at ` +
        `${placeOf(mesh, facets.nodesOf(facet))} has no match on the opposite side. ` +
        `In Gmsh, tie opposite sides with Periodic ${mesh.dim === 2 ? 'Curve' : 'Surface'}.`,
    );
  }
  return pairs;
}
