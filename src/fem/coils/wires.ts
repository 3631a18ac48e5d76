import { cross, dot, sizeAt } from '../../mesh/vector.js';
import { turnOf } from '../space/currents.js';
import type { Winding } from '../space/winding.js';
import { mitred } from './corners.js';
import { densityOf } from './density.js';
import { idleIn, type Loop } from './loops.js';

/** Rounds of evening out |j|. A mitre between unequal legs takes more to find its place. */
const [ROUNDS, MITRED_ROUNDS] = [30, 90];
/** The pull towards the direction of the direct current. A density too high by less than this share starts no meander. */
const PULL = 0.3;

/** Sweeps that average the axis of a bend over neighbours. */
const SWEEPS = 12;

/** The unit axis t × (t·∇)t about which the direct current turns, [k][3]. Zero where it runs straight. */
function axesOf({ conductor, j }: Loop): Float64Array {
  const { beyond } = conductor;
  const tangents = j.map((value, i) => value / (sizeAt(j, (i / 3) | 0) || 1));
  const tangent = (k: number): Float64Array => tangents.subarray(3 * k, 3 * k + 3);
  let axes = new Float64Array(j.length);
  beyond.forEach((other, p) => {
    if (other < 0) return;
    const outflow = conductor.outflow(j, p);
    cross(tangent(p >> 2), tangent(other >> 2)).forEach((turn, a) => (axes[3 * (p >> 2) + a] += outflow * turn));
  });
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const sums = axes.slice();
    for (let p = 0; p < beyond.length; p++)
      for (let a = 0; a < 3 && beyond[p] >= 0; a++) sums[3 * (p >> 2) + a] += axes[3 * (beyond[p] >> 2) + a];
    axes = sums;
  }
  return axes.map((value, i) => value / (sizeAt(axes, (i / 3) | 0) || 1));
}

/**
 * The current of wires that each go once round a loop. It starts as the direct current of a solid coil, which crowds on
 * the inside of bends. Each round gives it the density of the wires, and projects it on the fields with no divergence.
 * In a sharp corner the wires are free to turn later than the direct current, but only in the plane of the bend.
 * `uneven` is the root mean square by which |j| still misses that density, as a share of it.
 */
export function windAlong(loop: Loop): { winding: Winding; uneven: number } {
  const { conductor, j: direct } = loop;
  const { topology, elements, volumes, facets } = conductor;
  const { size, inCorner, legs } = densityOf(loop);
  // Where next to nothing flows, as in a stub, the direction is noise.
  for (const k of idleIn(loop)) size[k] = 0;
  const axes = inCorner.some((share) => share > 0) ? axesOf(loop) : new Float64Array(direct.length);
  let j = direct;
  for (let round = 0; round < (legs.size > 0 ? MITRED_ROUNDS : ROUNDS); round++) {
    const wanted = new Float64Array(j.length);
    for (let k = 0; k < size.length; k++) {
      const both = legs.get(k);
      if (both) {
        wanted.set(mitred(both, j.subarray(3 * k)), 3 * k);
        size[k] = sizeAt(wanted, k);
      } else if (size[k] > 0) {
        const pull = (PULL * (1 - inCorner[k]) * size[k]) / sizeAt(direct, k);
        for (let i = 3 * k; i < 3 * k + 3; i++) wanted[i] = j[i] + pull * direct[i];
        const out = inCorner[k] && inCorner[k] * dot(wanted.subarray(3 * k), axes.subarray(3 * k));
        for (let i = 3 * k; i < 3 * k + 3; i++) wanted[i] -= out * axes[i];
      }
      if (size[k] === 0) continue;
      // A mitre that cuts through elements loses some of its current to the projection.
      const shortfall = round > 0 ? inCorner[k] * Math.max(0, size[k] - sizeAt(j, k)) : 0;
      const scale = (size[k] + shortfall) / sizeAt(wanted, k);
      for (let i = 3 * k; i < 3 * k + 3; i++) wanted[i] *= scale;
    }
    conductor.project(wanted);
    j = wanted;
  }

  // ∫ j·∇v is the current through the cut, across which v jumps by 1.
  const current = conductor.product(j, direct);
  const winding: Winding = { squares: new Map(), circulations: new Map() };
  elements.forEach((e, k) => {
    winding.squares.set(e, volumes[k] * (sizeAt(j, k) / current) ** 2);
    for (let corner = 0; corner < 4; corner++) {
      const share = conductor.outflow(j, 4 * k + corner) / current;
      if (Math.abs(share) > 1e-11)
        winding.circulations.set(facets[4 * k + corner], share * turnOf(topology, e, corner));
    }
  });
  const integral = (of: (k: number) => number): number => volumes.reduce((sum, volume, k) => sum + volume * of(k), 0);
  return { winding, uneven: Math.sqrt(integral((k) => (sizeAt(j, k) - size[k]) ** 2) / integral((k) => size[k] ** 2)) };
}
