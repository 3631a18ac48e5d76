import type { Dimension } from '../mesh.js';
import { dot, minus } from '../vector.js';
import { pulledSimplices, simplexMeasure, split, unitBox, type Vertex } from './polytope.js';

// In the periodic unit box, the Laguerre cell of a site c with weight w is where |x − c|² − w is the least of all.

export interface LaguerreCell {
  readonly vertices: readonly Vertex[];
  readonly volume: number;
  readonly centroid: number[];
}

export interface Site {
  point: number[];
  weight: number;
}

const MOST_STEPS = 400;
/** The share of a step that the next repeats. It carries volume across many cells. */
const MOMENTUM = 0.6;
/** Of each cell's volume. */
const TOLERANCE = 3e-3;

const between = (low: Vertex, high: Vertex, share: number): { point: number[] } => ({
  point: low.point.map((x, a) => x + share * (high.point[a] - x)),
});

/** A cell lies within half a period of its site, so only the 2^dim nearest images of another site can bound it. */
function verticesOf(dim: Dimension, sites: readonly Site[], own: Site): Vertex[] {
  const planes: { towards: number[]; level: number; distance: number }[] = [];
  for (const other of sites) {
    if (other === own) continue;
    const [x, y, z] = minus(other.point, own.point).map((apart) => apart - Math.floor(apart));
    for (let k = 0; k < 2 ** dim; k++) {
      const towards = [x - (k & 1), y - ((k >> 1) & 1), z - (k >> 2)];
      const square = dot(towards, towards);
      // Four images of one site would meet in a vertex. The last term parts them.
      const level = (square + own.weight - other.weight) / 2 + 1e-11 * k ** 3;
      planes.push({ towards, level, distance: level / Math.sqrt(square) });
    }
  }
  let vertices = unitBox(dim);
  for (const [facet, { towards, level, distance }] of planes.sort((a, b) => a.distance - b.distance).entries()) {
    const heightOf = (point: number[]): number => dot(point, towards) - level;
    if (vertices.some(({ point }) => heightOf(point) >= 0)) [vertices] = split(vertices, heightOf, facet, between);
    else if (distance > 0 && vertices.every(({ point }) => dot(point, point) < distance ** 2)) break;
  }
  return vertices.map(({ point, facets }) => ({ point: point.map((x, a) => x + own.point[a]), facets }));
}

function cellOf(dim: Dimension, sites: readonly Site[], own: Site): LaguerreCell {
  const vertices = verticesOf(dim, sites, own);
  if (vertices.length === 0) return { vertices, volume: 0, centroid: own.point };
  const moment = [0, 0, 0];
  let volume = 0;
  for (const simplex of pulledSimplices(vertices, dim)) {
    const measure = Math.abs(simplexMeasure(simplex.map(({ point }) => point)));
    volume += measure;
    for (const { point } of simplex) for (let a = 0; a < dim; a++) moment[a] += (measure * point[a]) / (dim + 1);
  }
  return { vertices, volume, centroid: moment.map((x) => x / volume) };
}

/** Changes the weights, and the sites too in the first `moves` steps, until the cells have the given volumes. */
export function fitCells(
  dim: Dimension,
  sites: readonly Site[],
  volumes: readonly number[],
  moves: number,
): LaguerreCell[] | undefined {
  const [changes, gains] = [sites.map(() => 0), sites.map(() => 1)];
  for (let step = 0; step < MOST_STEPS; step++) {
    const cells = sites.map((site) => cellOf(dim, sites, site));
    if (step >= moves && cells.every(({ volume }, k) => Math.abs(volume / volumes[k] - 1) < TOLERANCE)) return cells;
    for (const [k, { volume, centroid }] of cells.entries()) {
      // ∂V/∂w = Σ area / (2 distance) over the neighbours, which is near 2 V^(1 − 2/dim). Close sites have more, and overshoot.
      const change = (volumes[k] - volume) / (3 * Math.max(volume, volumes[k]) ** (1 - 2 / dim));
      const hasOvershot = change * changes[k] < 0;
      gains[k] = hasOvershot ? 0.7 * gains[k] : Math.min(1, 1.2 * gains[k]);
      changes[k] = gains[k] * change + (hasOvershot ? 0 : MOMENTUM * changes[k]);
      sites[k].weight += changes[k];
      if (step < moves) sites[k].point = centroid;
    }
  }
  return undefined;
}
