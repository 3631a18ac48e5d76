import type { Dimension } from '../mesh.js';
import { cross, dot, minus } from '../vector.js';

// A simple convex polygon or polyhedron is the list of its vertices. Each lies on exactly `dim` facets.

export interface Vertex {
  readonly point: number[];
  readonly facets: readonly number[];
}

export const sharedBy = (a: Vertex, b: Vertex): number[] => a.facets.filter((facet) => b.facets.includes(facet));

export const areJoined = (a: Vertex, b: Vertex): boolean => sharedBy(a, b).length === a.facets.length - 1;

/** The signed area or volume of a triangle or tetrahedron. */
export function simplexMeasure([origin, ...others]: readonly number[][]): number {
  const [a, b, c = [0, 0, 3]] = others.map((point) => minus(point, origin));
  return dot(cross(a, b), c) / 6;
}

/** Vertex k of a simplex lies on every facet but the kth. */
export const facetsOfCorner = (dim: number, k: number): number[] =>
  [0, 1, 2, 3].filter((facet) => facet <= dim && facet !== k);

/** The square or cube of side 1 about the origin. Its facets have negative numbers. */
export function unitBox(dim: Dimension): Vertex[] {
  const axes = [0, 1, 2].slice(0, dim);
  return Array.from({ length: 2 ** dim }, (_, k) => ({
    point: [0, 1, 2].map((a) => (a < dim ? ((k >> a) & 1) - 0.5 : 0)),
    facets: axes.map((a) => -1 - 2 * a - ((k >> a) & 1)),
  }));
}

/**
 * The parts below and above a plane, which becomes `facet` of both. No vertex may lie on it.
 * `between` makes the vertex at a share of the way along an edge.
 */
export function split<V extends Vertex>(
  vertices: readonly V[],
  heightOf: (point: number[]) => number,
  facet: number,
  between: (low: V, high: V, share: number) => Omit<V, 'facets'>,
): [V[], V[]] {
  const [below, above]: V[][] = [[], []];
  for (const vertex of vertices) (heightOf(vertex.point) < 0 ? below : above).push(vertex);
  const section: V[] = [];
  for (const high of above) {
    for (const low of below) {
      if (!areJoined(low, high)) continue;
      const share = heightOf(low.point) / (heightOf(low.point) - heightOf(high.point));
      section.push({ ...between(low, high, share), facets: [...sharedBy(low, high), facet] } as unknown as V);
    }
  }
  return [below.concat(section), above.concat(section)];
}

/**
 * The cone from the first vertex over the facets that do not touch it, each split in the same way.
 * Polytopes that list their vertices in one common order agree on the facets that they share.
 */
export function pulledSimplices<V extends Vertex>(vertices: readonly V[], dim: number): V[][] {
  if (vertices.length === dim + 1) return [[...vertices]];
  const [apex] = vertices;
  const far = new Set<number>();
  for (const { facets } of vertices) for (const facet of facets) if (!apex.facets.includes(facet)) far.add(facet);
  return [...far].flatMap((facet) => {
    const side = vertices.filter(({ facets }) => facets.includes(facet));
    return pulledSimplices(side, dim - 1).map((simplex) => [apex, ...simplex]);
  });
}

/** The vertices of each facet, in their order around it. */
export function facesOf(vertices: readonly Vertex[]): Vertex[][] {
  return [...new Set(vertices.flatMap(({ facets }) => facets))].map((facet) => {
    const rest = vertices.filter(({ facets }) => facets.includes(facet));
    const face = rest.splice(0, 1);
    while (rest.length > 0) {
      const next = rest.findIndex((vertex) => areJoined(vertex, face[face.length - 1]));
      face.push(...rest.splice(next, 1));
    }
    return face;
  });
}
