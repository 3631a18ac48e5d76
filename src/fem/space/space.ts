import type { Lists } from '../../linalg/sparse.js';
import { addTerm, type Circulations, type Form } from './circulations.js';
import type { Domain } from './gauge.js';
import type { Basis } from './null-basis.js';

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

export function spaceOf(circulations: Circulations, ports: number, uniform: boolean, basis?: Basis): Space {
  const { domain, gauge, edgeCount } = circulations;
  const unknownOf = new Int32Array(edgeCount + ports);
  let count = gauge.potentialCount;
  for (let key = 0; key < unknownOf.length; key++) {
    if (key >= edgeCount || (circulations.isFree(key) && key !== basis?.spent)) unknownOf[key] = count++;
  }
  const rebased = (form: Form): Form => {
    if (!basis) return form;
    const result: Form = new Map();
    for (const [key, weight] of form)
      for (const [other, share] of basis.forms.get(key) ?? [[key, 1]]) addTerm(result, other, weight * share);
    return result;
  };
  const start = new Int32Array(edgeCount + 1);
  const [unknowns, weights]: number[][] = [[], []];
  const add = (weight: number, key: number): void => {
    unknowns.push(unknownOf[key]);
    weights.push(weight);
  };
  for (let edge = 0; edge < edgeCount; start[++edge] = unknowns.length) {
    if (circulations.isFree(edge) && !basis) add(1, edge);
    else if (!circulations.isZero(edge)) rebased(circulations.resolve([[edge, 1]])).forEach(add);
  }
  const edgeUnknowns = { start, item: Int32Array.from(unknowns) };
  const { potential, potentialCount } = gauge;
  const edgeWeights = Float64Array.from(weights);
  return { domain, potential, potentialCount, edgeUnknowns, edgeWeights, free: count - ports, ports, uniform };
}
