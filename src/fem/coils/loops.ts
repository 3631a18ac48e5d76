import { addScaled } from '../../linalg/dense.js';
import { dot, sizeAt } from '../../mesh/vector.js';
import type { Conductor } from './conductor.js';
import { cutsOf } from './cuts.js';

/** The direct current j = ∇v that one volt drives round a conductor, or from end to end. All jumps of v are whole. */
export interface Loop {
  readonly conductor: Conductor;
  readonly v: Float64Array;
  readonly j: Float64Array;
}

export const loopOf = (conductor: Conductor, v: Float64Array): Loop => ({ conductor, v, j: conductor.gradient(v) });

/** The mean of v over the conductor's element k. */
export const levelOf = ({ v }: Loop, k: number): number => (v[4 * k] + v[4 * k + 1] + v[4 * k + 2] + v[4 * k + 3]) / 4;

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value);

/** ⟨|j|²⟩ */
export const meanSquareOf = ({ conductor, j }: Loop): number => conductor.product(j, j) / sumOf(conductor.volumes);

/** ⟨|j|⟩² / ⟨|j|²⟩: 1 for an even current, and otherwise about the share of the volume that it uses. */
export function fillingOf(loop: Loop): number {
  const { volumes } = loop.conductor;
  return (sumOf(volumes.map((volume, k) => volume * sizeAt(loop.j, k))) / sumOf(volumes)) ** 2 / meanSquareOf(loop);
}

/** The k of the elements that the current passes by, as in a dead end. */
export function idleIn(loop: Loop): number[] {
  const least = 1e-3 * meanSquareOf(loop);
  return [...loop.conductor.volumes.keys()].filter((k) => sizeAt(loop.j, k) ** 2 < least);
}

/**
 * The independent loops of a conductor. Any whole sum of them is a loop too, such as a helix on a torus, but takes more
 * power. So Lagrange's reduction of their lattice leaves the pure ones.
 */
export function loopsOf(conductor: Conductor): Loop[] {
  const loops = cutsOf(conductor).map((jumps) => loopOf(conductor, conductor.relax(jumps)));
  const G = loops.map((a) => Float64Array.from(loops, (b) => conductor.product(a.j, b.j)));
  for (let changed = true; changed;) {
    changed = false;
    for (const a of loops.keys()) {
      for (const b of loops.keys()) {
        if (a === b || !(Math.abs(G[a][b]) > 0.501 * G[b][b])) continue;
        const times = -Math.round(G[a][b] / G[b][b]);
        addScaled(loops[a].v, times, loops[b].v);
        addScaled(loops[a].j, times, loops[b].j);
        addScaled(G[a], times, G[b]);
        for (const row of G) row[a] += times * row[b];
        changed = true;
      }
    }
  }
  return loops;
}

/** Two loops that run side by side, in a leg that they share, are branches. Loops that cross, as on a torus, are not. */
function areBranches({ conductor, j: a }: Loop, { j: b }: Loop): boolean {
  let [parallel, overlap] = [0, 0];
  conductor.volumes.forEach((volume, k) => {
    parallel += volume * Math.abs(dot(a.subarray(3 * k), b.subarray(3 * k)));
    overlap += volume * sizeAt(a, k) * sizeAt(b, k);
  });
  return parallel > 0.8 * overlap && overlap > 0.02 * Math.sqrt(conductor.product(a, a) * conductor.product(b, b));
}

/** The further ways round a conductor that branches: the sum and the difference of each two branches. */
export function joinedLoops(loops: readonly Loop[]): Loop[] {
  const join = (a: Loop, b: Loop, sign: number): Loop =>
    loopOf(
      a.conductor,
      a.v.map((value, p) => value + sign * b.v[p]),
    );
  return loops.flatMap((a, n) =>
    loops.slice(0, n).flatMap((b) => (areBranches(a, b) ? [join(a, b, 1), join(a, b, -1)] : [])),
  );
}
