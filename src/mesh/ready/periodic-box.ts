import type { Dimension } from '../mesh.js';
import type { Block, MshFile } from '../msh/file.js';
import { dot, minus } from '../vector.js';
import { fileOf, GRAIN, INSULATOR } from './layered-cells.js';
import { pulledSimplices, split, type Vertex } from './polytope.js';

/** Coordinates are whole numbers, with this many to a period. A point and its images then agree exactly. */
export const PERIOD = 2 ** 36;

export const wrapped = (x: number): number => x - PERIOD * Math.floor(x / PERIOD);

/** An order of points that no shift changes. */
export const byPosition = (a: number[], b: number[]): number => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

export const squareOf = (a: number[], b: number[]): number => dot(minus(a, b), minus(a, b));

export const meanOf = (points: readonly number[][]): number[] =>
  [0, 1, 2].map((a) => Math.floor(points.reduce((sum, point) => sum + point[a], 0) / points.length));

export const partWay = (from: number[], to: number[], share: number): number[] =>
  from.map((x, a) => x + Math.round(share * (to[a] - x)));

export interface Node extends Vertex {
  /** Shared by the nodes above one another in a stack of layers, and by their images. */
  readonly column: number;
}

/** A convex part of one group, less than a period across. */
export interface Piece {
  readonly nodes: readonly Node[];
  readonly group: number;
}

/** Simplices that match those of the neighbours. In a flat layer each has an edge straight across, and so no angle near π. */
export const splitByColumns = (nodes: readonly Node[], dim: number): Node[][] =>
  pulledSimplices(
    nodes.toSorted((a, b) => a.column - b.column || byPosition(a.point, b.point)),
    dim,
  );

/** Above the numbers of a prism's facets. */
const FIRST_WALL = 8;

/** Where to put the sides across an axis: well clear of all nodes, and through few pieces. */
function wallAcross(pieces: readonly Piece[], axis: number): number {
  const rows = pieces.map(({ nodes }) => nodes.map(({ point }) => point[axis]));
  const places = Float64Array.from(new Set(rows.flat().map(wrapped))).sort();
  const spans = rows.map((row) => ({ low: Math.min(...row), width: Math.max(...row) - Math.min(...row) }));
  const clearings = Array.from(places, (low, k) => ({ low, width: wrapped(places[(k + 1) % places.length] - low) }));
  clearings.sort((a, b) => b.width - a.width);
  const walls = clearings
    .slice(0, 100)
    .filter(({ width }) => width > clearings[0].width / 3)
    .map(({ low, width }) => low + Math.floor(width / 2));
  const counts = walls.map((wall) => spans.filter(({ low, width }) => wrapped(wall - low) < width).length);
  return walls[counts.indexOf(Math.min(...counts))];
}

const between = (low: Node, high: Node, share: number): Omit<Node, 'facets'> => ({
  point: partWay(low.point, high.point, share),
  column: (low.column + high.column) / 2,
});

/** Cuts the pieces that a wall crosses, and moves all to between 0 and one period along the axis. */
function foldedAlong(pieces: readonly Piece[], axis: number): Piece[] {
  const wall = wallAcross(pieces, axis);
  const moved = (nodes: readonly Node[], by: number): Node[] =>
    nodes.map((node) => ({ ...node, point: node.point.with(axis, node.point[axis] + by) }));
  return pieces.flatMap(({ nodes, group }) => {
    const low = Math.min(...nodes.map(({ point }) => point[axis]));
    const heightOf = (point: number[]): number => point[axis] - PERIOD;
    const [inside, beyond] = split(moved(nodes, wrapped(low - wall) - low), heightOf, FIRST_WALL + axis, between);
    return [inside, moved(beyond, -PERIOD)].filter((part) => part.length > 0).map((part) => ({ nodes: part, group }));
  });
}

/** Pieces that tile space with their images, as simplices in a box of side `period` whose opposite sides match. */
export function boxOf(source: string, dim: Dimension, pieces: readonly Piece[], period: number): MshFile {
  const numbers = new Map<string, number>();
  const points: number[][] = [];
  const numberOf = ({ point }: Node): number => {
    const key = point.join();
    const number = numbers.get(key) ?? points.push(point.map((x) => (x / PERIOD) * period)) - 1;
    numbers.set(key, number);
    return number;
  };
  const folded = [0, 1, 2].slice(0, dim).reduce(foldedAlong, pieces);
  const blocks = [GRAIN, INSULATOR].map((group): Block => {
    const nodes = folded
      .filter((piece) => piece.group === group)
      .flatMap((piece) => splitByColumns(piece.nodes, dim).flat().map(numberOf));
    return { dim, corners: dim + 1, physicals: [group], nodes };
  });
  return fileOf(source, dim, points, blocks);
}
