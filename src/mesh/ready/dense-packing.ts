import type { MshFile } from '../msh/file.js';
import { dot } from '../vector.js';
import { coatedCells, reachOf, type Cone } from './coated-cells.js';
import { GRAIN, INSULATOR, layers, touchingFill } from './layered-cells.js';
import { drawGrains, type PackingPlan } from './packing.js';
import {
  boxOf,
  byPosition,
  meanOf,
  partWay,
  PERIOD,
  splitByColumns,
  squareOf,
  wrapped,
  type Node,
  type Piece,
} from './periodic-box.js';
import { facetsOfCorner, sharedBy, simplexMeasure, type Vertex } from './polytope.js';

/** A point of a hull, and the point of the grain's surface under it. Its `facets` are the sides of its face that it lies on. */
interface Column extends Vertex {
  readonly surface: number[];
}

const MOST_DRAWS = 50;

/** Beyond this, the sides of the box cut slivers from the gaps of nearly every draw. */
export const MOST_FILL_IN_3D = 0.995;

/** Halves the longest edge until none is above `longest`. What becomes of an edge depends on it alone, so facets match. */
function bisected(facet: readonly Column[], longest: number): Column[][] {
  const sorted = facet.toSorted((a, b) => byPosition(a.point, b.point));
  const squares = sorted.map(({ point }, k) => squareOf(point, sorted[(k + 1) % sorted.length].point));
  const from = squares.indexOf(Math.max(...squares));
  if (squares[from] <= longest ** 2) return [sorted];
  const ends = [from, (from + 1) % sorted.length];
  const [a, b] = ends.map((end) => sorted[end]);
  const middle = { point: meanOf([a.point, b.point]), surface: meanOf([a.surface, b.surface]), facets: sharedBy(a, b) };
  return ends.flatMap((end) => bisected(sorted.with(end, middle), longest));
}

/** The product of two simplices: one across the columns, and one of the places in each. */
function prism(columns: readonly Column[], places: readonly ((column: Column) => number[])[]): Node[] {
  return columns.flatMap((column, k) =>
    places.map((placeIn, level) => ({
      point: placeIn(column),
      facets: [...facetsOfCorner(columns.length - 1, k), ...facetsOfCorner(places.length - 1, level).map((n) => 4 + n)],
      column: dot(column.point.map(wrapped), [Math.SQRT2, Math.E, Math.PI]),
    })),
  );
}

const simplex = (nodes: readonly Omit<Node, 'facets'>[], group: number): Piece => ({
  nodes: nodes.map((node, k) => ({ ...node, facets: facetsOfCorner(nodes.length - 1, k) })),
  group,
});

/** A simplex at the centre, and prisms from there to the surface. `levels` are shares of the way, rising to 1. */
function grainUnder(columns: readonly Column[], centre: number[], levels: readonly number[]): Piece[] {
  const places = levels.map((level) => (column: Column) => partWay(centre, column.surface, level));
  return [
    simplex([{ point: centre, column: -1 }, ...prism(columns, [places[0]])], GRAIN),
    ...places.slice(1).map((place, k) => ({ nodes: prism(columns, [places[k], place]), group: GRAIN })),
  ];
}

/**
 * One flat prism from the grain to the hull. Along the rim of a face, a node is between three grains and has a potential
 * between theirs. A wedge as narrow as the gap keeps that out of the prism, which would else pass a fifth too much flux.
 * These prisms are a little twisted, so they come as simplices.
 */
function coatOver(columns: readonly Column[], { middle, facets }: Cone['face'], coat: number): Piece[] {
  const radius = Math.sqrt(Math.max(...facets.flat().map((corner) => squareOf(corner, middle))));
  const inset = ({ point }: Column): number[] => partWay(middle, point, 1 - Math.min(coat / radius, 0.3));
  const surface = (column: Column): number[] => column.surface;
  const rims = columns
    .map((_, k) => columns.toSpliced(k, 1))
    .filter((side) => sharedBy(side[0], side[side.length - 1]).length > 0);
  return [prism(columns, [surface, inset]), ...rims.map((rim) => prism(rim, [surface, inset, ({ point }) => point]))]
    .flatMap((nodes) => splitByColumns(nodes, columns.length))
    .map((nodes) => simplex(nodes, INSULATOR));
}

function columnsOf(centre: number[], { face, facet, heights }: Cone, coat: number): Column[] {
  return facet.map((point, k) => ({
    point,
    surface: partWay(centre, point, reachOf(heights[k], coat)),
    facets: facetsOfCorner(facet.length - 1, k).filter((side) => face.facets.length === 1 || side === 0),
  }));
}

/** Whether the sides have cut off a simplex that is flat, or nearly so. */
function hasSliver({ points, blocks }: MshFile, dim: number): boolean {
  return blocks.some(({ nodes }) =>
    nodes.some((_, first) => {
      if (first % (dim + 1) > 0) return false;
      const corners = nodes.slice(first, first + dim + 1).map((node) => points.slice(3 * node, 3 * node + 3));
      const reach = Math.sqrt(Math.max(...corners.map((corner) => squareOf(corner, corners[0]))));
      return Math.abs(simplexMeasure(corners)) < 1e-11 * reach ** dim;
    }),
  );
}

/** The longest edge on a grain's surface, in the plan's unit. */
function facetSize({ dim, size, skinDepth, refine }: PackingPlan): number {
  const [fewest, most, perDepth] = dim === 2 ? [7, 30, 1.4] : [2.4, 6, 0.55];
  return size / (refine * Math.min(most, Math.max(fewest, (perDepth * size) / skinDepth)));
}

function levelsOf({ dim, skinDepth, refine }: PackingPlan, radius: number): number[] {
  const [perDepth, thickest, growth] = dim === 2 ? [4, 0.2, 1.3] : [3, 0.3, 1.4];
  const first = Math.max(Math.min(skinDepth / radius / perDepth, thickest / 1.5), thickest / 30);
  return layers(first / refine, growth ** (1 / refine), thickest / refine)
    .map((depth) => 1 - depth)
    .slice(0, -1)
    .reverse();
}

/**
 * Polygons or polyhedra with the volumes of the plan's discs or balls, at its exact fill, and the gap between them.
 * Undefined if no draw gives such cells.
 */
export function densePacking(source: string, plan: PackingPlan): { file: MshFile; gap: number } | undefined {
  const { dim } = plan;
  const { diameters, period, random } = drawGrains(plan);
  const shares = diameters.map((diameter) => touchingFill(dim) * (diameter / period) ** dim);
  // No edge may join a node to its own image.
  const longest = PERIOD * Math.min(facetSize(plan) / period, 0.4);
  for (let draw = 0; draw < MOST_DRAWS; draw++) {
    const found = coatedCells(dim, shares, random);
    if (!found) continue;
    const { cells, coat } = found;
    const pieces = cells.flatMap(({ centre, cones }, k) => {
      const levels = levelsOf(plan, diameters[k] / 2);
      return cones.flatMap((cone) =>
        bisected(columnsOf(centre, cone, coat), longest).flatMap((columns) => [
          ...grainUnder(columns, centre, levels),
          ...coatOver(columns, cone.face, coat),
        ]),
      );
    });
    // A simplex that is turned inside out would count twice.
    const gaps = pieces
      .filter(({ group }) => group === INSULATOR)
      .reduce((sum, { nodes }) => sum + Math.abs(simplexMeasure(nodes.map(({ point }) => point))), 0);
    if (Math.abs(gaps / PERIOD ** dim + plan.fill - 1) > 1e-10) continue;
    const file = boxOf(source, dim, pieces, period);
    if (!hasSliver(file, dim)) return { file, gap: (2 * coat * period) / PERIOD };
  }
  return undefined;
}
