import { signedMeasure } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology.js';

/** The current density j_s of a stranded coil with one turn and one ampere. */
export interface Winding {
  /** Element → ∫ |j_s|² over it. */
  readonly squares: Map<number, number>;
  /** Triangle → the circulation around it: see `Sources`. */
  readonly circulations: Map<number, number>;
}

/** 2D: the current spreads evenly over each side, with +1 along +z. */
export function planeWinding(
  { mesh }: Topology,
  sides: readonly { elements: readonly number[]; sign: number }[],
): Winding {
  const winding: Winding = { squares: new Map(), circulations: new Map() };
  for (const { elements, sign } of sides) {
    const area = elements.reduce((sum, e) => sum + Math.abs(signedMeasure(mesh, e)), 0);
    for (const e of elements) {
      winding.squares.set(e, Math.abs(signedMeasure(mesh, e)) / area ** 2);
      winding.circulations.set(e, (sign * signedMeasure(mesh, e)) / area);
    }
  }
  return winding;
}
