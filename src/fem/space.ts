import { makeLists, type Lists } from '../linalg/sparse.js';
import type { Circulations } from './circulations.js';
import type { Domain } from './gauge.js';

/**
 * The discrete fields h = grad φ + Σ t_e w_e (+ H in a cell), with Whitney's edge functions w_e.
 * Unknowns come in this order: φ, the free circulations, then the ports. A port is prescribed: it is the current
 * of a coil, or a component of the macroscale field H.
 */
export interface Space {
  readonly domain: Domain;
  /** Node → unknown, or −1. */
  readonly potential: Int32Array;
  readonly potentialCount: number;
  /** For each edge, the unknowns that make up t_e, and beside them their weights. */
  readonly edgeUnknowns: Lists;
  readonly edgeWeights: Float64Array;
  /** Unknowns before the ports. */
  readonly free: number;
  readonly ports: number;
  /** The ports are the components of a uniform field. */
  readonly uniform: boolean;
}

export function spaceOf(circulations: Circulations, ports: number, uniform: boolean): Space {
  const { domain, gauge, edgeCount } = circulations;
  const unknownOf = new Int32Array(edgeCount + ports);
  let count = gauge.potentialCount;
  for (let key = 0; key < unknownOf.length; key++) {
    if (key >= edgeCount || circulations.isFree(key)) unknownOf[key] = count++;
  }
  let weights: number[] = [];
  const edgeUnknowns = makeLists(edgeCount, (add) => {
    weights = [];
    for (let edge = 0; edge < edgeCount; edge++) {
      if (circulations.isZero(edge)) continue;
      for (const [key, weight] of circulations.isFree(edge) ? [[edge, 1]] : circulations.resolve([[edge, 1]])) {
        add(edge, unknownOf[key]);
        weights.push(weight);
      }
    }
  });
  const { potential, potentialCount } = gauge;
  const edgeWeights = Float64Array.from(weights);
  return { domain, potential, potentialCount, edgeUnknowns, edgeWeights, free: count - ports, ports, uniform };
}
