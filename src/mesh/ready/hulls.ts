import { DisjointSets } from '../disjoint-sets.js';
import type { Dimension } from '../mesh.js';
import { minus } from '../vector.js';
import type { LaguerreCell } from './laguerre.js';
import { byPosition, meanOf, PERIOD, squareOf, wrapped } from './periodic-box.js';
import { areJoined, facesOf, simplexMeasure, type Vertex } from './polytope.js';

/** The side between two cells: one segment or triangle, or a fan of triangles that each start at the middle. */
export interface Face {
  readonly middle: number[];
  readonly facets: readonly number[][][];
}

/** The surface of a cell, all in sight of its centre. Neighbours have the same faces. */
export interface Hull {
  readonly centre: number[];
  readonly faces: readonly Face[];
}

/** Vertices of different cells that are this close, in periods, are one. */
const SAME = 1e-5;

const whole = (point: number[]): number[] => point.map((x) => Math.round(x * PERIOD));
const imageNear = (point: number[], near: number[]): number[] =>
  point.map((x, a) => x + PERIOD * Math.round((near[a] - x) / PERIOD));

/** Where each vertex goes, once the edges shorter than a share of their cell's width have shrunk to points. */
function welded(dim: Dimension, cells: readonly LaguerreCell[], share: number): (vertex: Vertex) => number[] {
  const corners: number[][] = [];
  const numbers = new Map<Vertex, number>();
  for (const vertex of cells.flatMap(({ vertices }) => vertices)) {
    const point = whole(vertex.point);
    const isHere = (corner: number[]): boolean =>
      corner.every((x, a) => wrapped(x - point[a] + SAME * PERIOD) < 2 * SAME * PERIOD);
    const known = corners.findIndex(isHere);
    numbers.set(vertex, known >= 0 ? known : corners.push(point) - 1);
  }
  const sets = new DisjointSets(corners.length);
  const members = corners.map((corner) => [corner]);
  const rootOf = (vertex: Vertex): number => sets.find(numbers.get(vertex) ?? 0);
  const placeOf = (vertex: Vertex): number[] => imageNear(meanOf(members[rootOf(vertex)]), whole(vertex.point));

  const edges = cells.flatMap(({ vertices, volume }) =>
    vertices.flatMap((a, k) => vertices.slice(0, k).flatMap((b) => (areJoined(a, b) ? [{ a, b, volume }] : []))),
  );
  const least = corners.map(() => Infinity);
  for (const { a, b, volume } of edges)
    for (const root of [a, b].map(rootOf)) least[root] = Math.min(least[root], share * PERIOD * volume ** (1 / dim));
  for (const { a, b } of edges.sort((p, q) => squareOf(p.a.point, p.b.point) - squareOf(q.a.point, q.b.point))) {
    const [p, q] = [rootOf(a), rootOf(b)];
    if (p === q || squareOf(placeOf(a), placeOf(b)) > Math.min(least[p], least[q]) ** 2) continue;
    const both = [...members[p], ...members[q].map((point) => imageNear(point, members[p][0]))];
    sets.join(p, q);
    members[sets.find(p)] = both;
  }
  return placeOf;
}

/** Nothing is left of a face that has shrunk to a line or a point. */
function faceOf(dim: Dimension, face: readonly number[][]): Face[] {
  const next = (points: readonly number[][], k: number): number[] => points[(k + 1) % points.length];
  const corners = face.filter((point, k) => byPosition(point, next(face, k)) !== 0);
  if (corners.length < dim) return [];
  const middle = meanOf(corners);
  const fan = corners.map((point, k) => [middle, point, next(corners, k)]);
  return [{ middle, facets: corners.length === dim ? [corners] : fan }];
}

/** Whether the cones from the centres over the facets fill the period once, with none of them flat. */
function isTiling(dim: Dimension, hulls: readonly Hull[]): boolean {
  const counts = new Map<string, number>();
  const count = (key: string): unknown => counts.set(key, (counts.get(key) ?? 0) + 1);
  let volume = 0;
  for (const [k, { centre, faces }] of hulls.entries()) {
    for (const facet of faces.flatMap(({ facets }) => facets)) {
      const sorted = facet.toSorted(byPosition);
      count([sorted[0].map(wrapped), ...sorted.map((point) => minus(point, sorted[0]))].join());
      for (let corner = 0; corner < dim; corner++) count(`${k}: ${sorted.toSpliced(corner, 1).join()}`);
      const cone = Math.abs(simplexMeasure([centre, ...facet]));
      if (cone < 1e-6 * squareOf(centre, meanOf(facet)) ** (dim / 2)) return false;
      volume += cone / PERIOD ** dim;
    }
  }
  return Math.abs(volume - 1) < 1e-11 && [...counts.values()].every((times) => times === 2);
}

/** The cells' surfaces without the edges below a share of their widths, which cost elements. Undefined if that folds one. */
export function hullsOf(dim: Dimension, cells: readonly LaguerreCell[], share: number): Hull[] | undefined {
  const placeOf = welded(dim, cells, share);
  const hulls = cells.map(({ vertices, centroid }) => ({
    centre: whole(centroid),
    faces: facesOf(vertices).flatMap((face) => faceOf(dim, face.map(placeOf))),
  }));
  return isTiling(dim, hulls) ? hulls : undefined;
}
