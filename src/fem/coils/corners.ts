import { centreOf, nodesOf } from '../../mesh/mesh.js';
import { dot, minus, scaled, sizeAt, unit } from '../../mesh/vector.js';
import type { Loop } from './loops.js';

/** Something in the leg before a corner, and in the leg after it. */
export type Legs<T> = readonly [T, T];

/** Sweeps that carry a direction through a corner. Elements in the order of their potential need hardly more than one. */
const SWEEPS = 3;
/** By how much each round steepens the change from one leg's current to the other's. More would pin it to the mesh. */
const STEEPEN = 1.5;

/** A leg, as it would run on straight to an element of a corner. */
export interface Leg {
  readonly tangent: number[];
  /** From where it enters the corner, in metres. */
  readonly distance: number;
}

/** A leg, carried through some elements by the direct current: with it for sign 1, against it for −1. */
function carried({ conductor, j }: Loop, elements: readonly number[], sign: number): Map<number, Leg> {
  const { mesh } = conductor.topology;
  const centre = (k: number): number[] => centreOf(mesh, nodesOf(mesh, conductor.elements[k]));
  const own = (k: number): Leg => ({ tangent: scaled(j.subarray(3 * k), 1 / (sizeAt(j, k) || 1)), distance: 0 });
  const legs = new Map(elements.map((k) => [k, own(k)]));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const k of elements) {
      const sum = [0, 0, 0];
      let [total, moment] = [0, 0];
      for (let p = 4 * k; p < 4 * k + 4; p++) {
        const inflow = -sign * conductor.outflow(j, p);
        if (inflow <= 0) continue;
        const from = conductor.beyond[p] < 0 ? k : conductor.beyond[p] >> 2;
        const { tangent, distance } = (from === k ? undefined : legs.get(from)) ?? own(from);
        tangent.forEach((t, a) => (sum[a] += inflow * t));
        total += inflow;
        moment += inflow * (distance + sign * mesh.unit * dot(tangent, minus(centre(k), centre(from))));
      }
      if (dot(sum, sum) > 0) legs.set(k, { tangent: unit(sum), distance: moment / total });
    }
  }
  return legs;
}

/** The k of a corner's elements, in the order of their potential → its legs there. */
export function legsOf(loop: Loop, elements: readonly number[]): Map<number, Legs<Leg>> {
  const [before, after] = [carried(loop, elements, 1), carried(loop, elements.toReversed(), -1)];
  return new Map([...before].map(([k, leg]) => [k, [leg, after.get(k) ?? leg]]));
}

/**
 * In a mitred corner j is that of one leg or the other, and a mixture of the two in an element that the mitre cuts.
 * The mixtures are a convex set, so projecting in turn on it and on the fields with no divergence finds the mitre.
 */
export function mitred([before, after]: Legs<readonly number[]>, j: ArrayLike<number>): number[] {
  const change = minus(after, before);
  const nearest = dot(minus(j, before), change) / (dot(change, change) || 1);
  const share = Math.max(0, Math.min(1, 0.5 + STEEPEN * (nearest - 0.5)));
  return before.map((x, a) => x + share * change[a]);
}
