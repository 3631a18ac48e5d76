import { centreOf, nodesOf } from '../../mesh/mesh.js';
import { dot, sizeAt } from '../../mesh/vector.js';
import type { Legs } from './corners.js';
import { levelOf, type Loop } from './loops.js';
import { Slices, type Slice } from './slices.js';

/** How densely the wires of a winding lie, for each of its elements. */
export interface Density {
  /** In proportion to 1/A, where A is the area of the section through the element. */
  readonly size: Float64Array;
  /** 1 in a sharp corner, and 0 elsewhere. */
  readonly inCorner: Float64Array;
  /** k → the j of both legs, in a corner between unequal ones. There the section does not tell which of them holds. */
  readonly legs: ReadonlyMap<number, Legs<number[]>>;
}

const MOST_SLICES = 2000;

/** The potential of each element without its jumps, from 0 to 1. Round a closed loop, 1 is 0 again. */
function levelsOf(loop: Loop): { levels: Float64Array; closed: boolean } {
  const { v, conductor } = loop;
  const { beyond } = conductor;
  const shifts = new Map([[0, 0]]);
  let closed = false;
  for (const [k, shift] of shifts) {
    for (let p = 4 * k; p < 4 * k + 4; p++) {
      if (beyond[p] < 0) continue;
      const next = shift + Math.round(v[p] - v[beyond[p]]);
      const known = shifts.get(beyond[p] >> 2);
      if (known === undefined) shifts.set(beyond[p] >> 2, next);
      else closed ||= known !== next;
    }
  }
  const levels = conductor.volumes.map((_, k) => levelOf(loop, k) + (shifts.get(k) ?? 0));
  if (!closed) {
    const low = Math.round(levels.reduce((a, b) => Math.min(a, b)));
    return { levels: levels.map((level) => level - low), closed };
  }
  // A loop starts at its farthest element along a skew axis, whatever the numbering.
  const { mesh } = conductor.topology;
  const heights = conductor.elements.map((e) => dot(centreOf(mesh, nodesOf(mesh, e)), [1, Math.SQRT2, Math.PI]));
  const start = levels[heights.indexOf(heights.reduce((a, b) => Math.max(a, b)))];
  return { levels: levels.map((level) => level - start - Math.floor(level - start)), closed };
}

/**
 * The sections are the surfaces of equal potential. In the slice between two of them, ∫ |j|² = I Δv and ∫ |j| = A Δv,
 * which is also I times the mean length of the paths.
 */
export function densityOf(loop: Loop): Density {
  const { conductor, v, j } = loop;
  const { volumes } = conductor;
  const { levels, closed } = levelsOf(loop);
  // Half the width of an even spread of v with the same variance as in the element.
  const reaches = volumes.map((_, k) => {
    const level = levelOf(loop, k);
    return Math.sqrt(1.35 * v.subarray(4 * k, 4 * k + 4).reduce((sum, value) => sum + (value - level) ** 2, 0));
  });
  const count = Math.min(MOST_SLICES, Math.ceil(1 / reaches.toSorted()[reaches.length >> 1]));
  const eachShare = (visit: (k: number, slice: number, share: number) => void): void =>
    levels.forEach((level, k) => {
      const reach = Math.max(reaches[k], 1e-9);
      const [low, high] = [count * (level - reach), count * (level + reach)];
      for (let n = Math.floor(low); n < high; n++) {
        const slice = closed ? (n + count) % count : Math.max(0, Math.min(count - 1, n));
        visit(k, slice, (Math.min(high, n + 1) - Math.max(low, n)) / (high - low));
      }
    });

  const moments = [0, 1, 2].map(() => new Float64Array(count));
  eachShare((k, n, share) => moments.forEach((sums, power) => (sums[n] += share * volumes[k] * sizeAt(j, k) ** power)));
  const slices = Array.from({ length: count }, (_, n): Slice => {
    const [volume, length, power] = moments.map((sums) => sums[n]);
    if (power === 0) return { area: 0, length: 0, bend: 0, inCorner: 0 };
    return {
      area: length / power,
      length: length / (count * power),
      bend: Math.sqrt(Math.max(0, (volume * power) / length ** 2 - 1)),
      inCorner: 0,
    };
  });
  const chain = new Slices(loop, slices, levels, closed);
  chain.mitre();

  const [size, inCorner] = [0, 1].map(() => new Float64Array(volumes.length));
  eachShare((k, n, share) => {
    if (slices[n].area > 0) size[k] += share / slices[n].area;
    inCorner[k] += share * slices[n].inCorner;
  });
  return { size, inCorner, legs: chain.legs };
}
