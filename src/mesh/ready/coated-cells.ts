import type { Dimension } from '../mesh.js';
import { cross, dot, minus } from '../vector.js';
import { hullsOf, type Face, type Hull } from './hulls.js';
import { fitCells } from './laguerre.js';
import { PERIOD } from './periodic-box.js';
import { simplexMeasure } from './polytope.js';

// Grains that fill the cells of a periodic Laguerre tessellation, but for a coat: half of a gap. Each point of a hull moves
// straight towards the centre, so no grain can fold. The coat is then as planned at the middle of a face, and on average at a corner.

/** The cone from a cell's centre over one facet. */
export interface Cone {
  readonly face: Face;
  readonly facet: readonly number[][];
  /** For each corner, the distance from the centre to the planes of the facets that meet there, averaged by their areas. */
  readonly heights: readonly number[];
  readonly volume: number;
}

export interface CoatedCell {
  readonly centre: number[];
  readonly cones: readonly Cone[];
}

/** Moves of the sites to their cells' centroids. A few make the cells compact, and many would make a crystal. */
const LLOYD_STEPS = 12;
/** Of each grain's diameter. */
const TOLERANCE = 0.01;
/** The shortest edge in each round, over its cell's width. Dropping edges changes the volumes, which the next round corrects. */
const SHORTEST = [0.12, 0.12, 0.12, 0.06, 0.06, 0.06, 0.03, 0.03, 0.03, 0.01, 0.01, 0.01];

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Where a rising function passes zero, between 0 and `high`. */
function rootOf(f: (x: number) => number, high: number): number {
  let low = 0;
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (f(middle) < 0) low = middle;
    else high = middle;
  }
  return high;
}

function conesOf(dim: Dimension, { centre, faces }: Hull): Cone[] {
  const around = new Map<string, { volume: number; area: number }>();
  const cones = faces.flatMap((face) =>
    face.facets.map((facet) => {
      const volume = Math.abs(simplexMeasure([centre, ...facet]));
      const normal = cross(minus(facet[1], facet[0]), dim === 2 ? [0, 0, 2] : minus(facet[2], facet[0]));
      const totals = facet.map((corner) => {
        const total = around.get(corner.join()) ?? { volume: 0, area: 0 };
        around.set(corner.join(), total);
        total.volume += volume;
        total.area += Math.sqrt(dot(normal, normal)) / 2;
        return total;
      });
      return { face, facet, volume, totals };
    }),
  );
  return cones.map(({ totals, ...cone }) => ({
    ...cone,
    heights: totals.map(({ volume, area }) => (dim * volume) / area),
  }));
}

/** The share of the way from the centre to a corner that lies in the grain. */
export const reachOf = (height: number, coat: number): number => 1 - coat / height;

const volumeWithin = (cones: readonly Cone[], coat: number): number =>
  sum(cones.map(({ heights, volume }) => heights.reduce((part, height) => part * reachOf(height, coat), volume)));

/** Cells, and the coat within which their grains take the given shares of the period. Undefined if this draw of sites does not lead to them. */
export function coatedCells(
  dim: Dimension,
  shares: readonly number[],
  random: () => number,
): { cells: CoatedCell[]; coat: number } | undefined {
  const sites = shares.map(() => ({ point: [random(), random(), dim === 3 ? random() : 0], weight: 0 }));
  // The coat adds about the same to the width of every grain.
  const widened = (by: number): number[] => shares.map((share) => (share ** (1 / dim) + by) ** dim);
  let volumes = widened(rootOf((by) => sum(widened(by)) - 1, 1));
  for (const [round, shortest] of SHORTEST.entries()) {
    const fitted = fitCells(dim, sites, volumes, round === 0 ? LLOYD_STEPS : 0);
    if (!fitted) break;
    const hulls = hullsOf(dim, fitted, shortest);
    if (!hulls) continue;
    const cones = hulls.map((hull) => conesOf(dim, hull));
    const sharesAt = (coat: number): number[] => cones.map((own) => volumeWithin(own, coat) / PERIOD ** dim);
    const thickest = 0.8 * Math.min(...cones.map((own) => Math.min(...own.flatMap(({ heights }) => heights))));
    const coat = rootOf((x) => sum(shares) - sum(sharesAt(x)), thickest);
    if (coat === thickest) break;
    const ratios = sharesAt(coat).map((share, k) => share / shares[k]);
    if (ratios.every((ratio) => Math.abs(ratio ** (1 / dim) - 1) < TOLERANCE))
      return { cells: hulls.map(({ centre }, k) => ({ centre, cones: cones[k] })), coat };
    const corrected = fitted.map(({ volume }, k) => volume + (1 - ratios[k]) * shares[k]);
    volumes = corrected.map((volume) => volume / sum(corrected));
  }
  return undefined;
}
