import { elementCount, type Dimension, type Mesh } from './mesh.js';
import { SimplexTable } from './simplex-table.js';

type Corners = readonly (readonly number[])[];
const corners = (text: string): Corners => text.split(' ').map((part) => part.split('').map(Number));

/** An element's edges, as pairs of its corners. */
export const LOCAL_EDGES: Record<Dimension, Corners> = { 2: corners('01 02 12'), 3: corners('01 02 03 12 13 23') };
/** Facet k is opposite corner k. */
const LOCAL_FACETS: Record<Dimension, Corners> = { 2: corners('12 02 01'), 3: corners('123 023 013 012') };
/** An element's triangles (a tetrahedron's facets, or the triangle itself), as the local edges ab, ac, bc. */
export const LOCAL_TRIANGLES: Record<Dimension, Corners> = { 2: corners('012'), 3: corners('345 125 024 013') };
/** The signs of ab, ac and bc in the circulation around abc. */
export const TRIANGLE_SIGNS: readonly number[] = [1, -1, 1];

/** How the elements of a mesh connect. */
export interface Topology {
  readonly mesh: Mesh;
  /** Each runs from its lower node to its higher. */
  readonly edges: SimplexTable;
  /** [element][local edge] */
  readonly elementEdges: Int32Array;
  readonly facets: SimplexTable;
  /** [element][dim + 1] */
  readonly elementFacets: Int32Array;
  /** [facet][2]: its places in `elementFacets`. The second is −1 on the mesh's boundary. */
  readonly facetSides: Int32Array;
}

function enumerate(mesh: Mesh, local: Corners): [SimplexTable, Int32Array] {
  const count = elementCount(mesh);
  const size = local[0].length;
  const table = new SimplexTable(size, mesh.points.length / 3, count * local.length);
  const numbers = new Int32Array(count * local.length);
  const nodes = new Int32Array(size);
  for (let e = 0; e < count; e++) {
    for (let s = 0; s < local.length; s++) {
      for (let k = 0; k < size; k++) nodes[k] = mesh.elements[e * (mesh.dim + 1) + local[s][k]];
      numbers[e * local.length + s] = table.add(nodes);
    }
  }
  return [table, numbers];
}

export function topologyOf(mesh: Mesh): Topology {
  const [edges, elementEdges] = enumerate(mesh, LOCAL_EDGES[mesh.dim]);
  const [facets, elementFacets] = enumerate(mesh, LOCAL_FACETS[mesh.dim]);
  const facetSides = new Int32Array(2 * facets.count).fill(-1);
  for (let place = 0; place < elementFacets.length; place++) {
    const first = 2 * elementFacets[place];
    facetSides[facetSides[first] < 0 ? first : first + 1] = place;
  }
  return { mesh, edges, elementEdges, facets, elementFacets, facetSides };
}

/** The element on one side (0 or 1) of a facet, or −1 outside the mesh. */
export function elementBeside({ mesh, facetSides }: Topology, facet: number, side: number): number {
  return Math.floor(facetSides[2 * facet + side] / (mesh.dim + 1));
}

export function boundaryFacets({ facets, facetSides }: Topology): number[] {
  const found: number[] = [];
  for (let f = 0; f < facets.count; f++) if (facetSides[2 * f + 1] < 0) found.push(f);
  return found;
}

/** The edges ab, ac, bc of a facet abc in 3D; in 2D, the one edge that the facet is. */
export function edgesOfFacet({ mesh, elementEdges, facetSides }: Topology, facet: number): number[] {
  const place = facetSides[2 * facet];
  const corner = place % (mesh.dim + 1);
  const element = (place - corner) / (mesh.dim + 1);
  if (mesh.dim === 2) return [elementEdges[3 * element + 2 - corner]];
  return LOCAL_TRIANGLES[3][corner].map((edge) => elementEdges[6 * element + edge]);
}

/** The neighbour of e across one of its facets, or −1. */
export const elementAcross = (topology: Topology, facet: number, e: number): number =>
  elementBeside(topology, facet, 0) + elementBeside(topology, facet, 1) - e;

/** Splits elements into the pieces that share facets. */
export function piecesOf(topology: Topology, elements: readonly number[]): number[][] {
  const corners = topology.mesh.dim + 1;
  const left = new Set(elements);
  return elements.flatMap((first) => {
    const piece = left.delete(first) ? [first] : [];
    for (const e of piece) {
      for (const facet of topology.elementFacets.subarray(corners * e, corners * (e + 1))) {
        const other = elementAcross(topology, facet, e);
        if (left.delete(other)) piece.push(other);
      }
    }
    return piece.length > 0 ? [piece] : [];
  });
}
