import { lanesOf, type Lanes } from '../linalg/kernels.js';
import { memoryOf, type Law } from '../materials/law.js';
import { POINTS_AT_A_TIME } from '../materials/points.js';
import type { Block } from './block.js';
import type { Cubature } from './cubature.js';
import type { Target } from './integrate.js';
import type { Kernels } from './kernels.js';

/** The hysteresis and the excess power, for each lane, cell or region. */
export interface Heat {
  readonly hysteresis: Float64Array;
  readonly excess: Float64Array;
}

/** The seam of the laws: a nonlinear material in one problem, with whatever it remembers. Only `accept` changes that. */
export interface Medium {
  /** [row][lane]. Both are empty if the law has no memory. The state starts with the readout. */
  readonly state: Float64Array;
  readonly readout: Readout;
  /** Adds its part of ∫ b·v, for a step of `dt` to the field x. */
  addFlux(x: Float64Array, dt: number, flux: Float64Array): void;
  /** Adds its part of ∫ (∂b/∂h) u·v, at the field of the last `addFlux`. */
  addTangent(x: Float64Array, K: Float64Array): void;
  /** Adds its part of ∫ b·v at the last accepted step, or at age 1 the one before. x is that step's field. */
  addPastFlux(x: Float64Array, age: number, flux: Float64Array): void;
  /** Undefined if the law makes no heat. */
  accept(x: Float64Array, dt: number): Heat | undefined;
}

/** A nonlinear term of a weak form. The media that it makes share work space, and so take turns. */
export type Term = (kernels: Kernels) => Medium;

/** Where a law is evaluated: at the quadrature points of some elements, or at those of a reduced cell. */
export type Sites = Block | Cubature;

/** J as [axis][point], and then the two heats as [heat][point], at the last accepted step. */
export type Readout = Float64Array;

/** With the idle ones that fill the kernels. */
export const paddedCount = (points: number): number => POINTS_AT_A_TIME * Math.ceil(points / POINTS_AT_A_TIME);

/** The doubles of a medium's state in one lane: the readout, J of the step before, and the law's memory. */
export const stateSizeOf = (law: Law, dim: number, points: number): number =>
  memoryOf(law, dim) > 0 ? (2 * dim + 2 + memoryOf(law, dim)) * paddedCount(points) : 0;

/** With the idle points, which weigh nothing. */
export function weightsOf(sites: Sites): Float64Array {
  const count = 'weights' in sites ? sites.weights.length : sites.unknowns.curlStart.length * sites.points;
  const weights = new Float64Array(paddedCount(count));
  if ('weights' in sites) weights.set(sites.weights);
  else
    for (let p = 0; p < count; p++)
      weights[p] = sites.geometry[Math.floor(p / sites.points) * (1 + sites.points * sites.dim)];
  return weights;
}

/** Such a law is evaluated inside the kernels that integrate it. Over a block that includes μ0 h. */
function forgetful(sites: Sites, law: Law): Term {
  return (kernels) => {
    const add: (x: Float64Array, target: Target) => void =
      'weights' in sites
        ? (x, target) => kernels.integrateCubature(sites, x, target)
        : (x, target) => kernels.integrate(sites, law, x, target);
    return {
      state: new Float64Array(0),
      readout: new Float64Array(0),
      addFlux: (x, _, flux) => add(x, { flux }),
      addTangent: (x, K) => add(x, { K }),
      addPastFlux: (x, _, flux) => add(x, { flux }),
      accept: () => undefined,
    };
  };
}

/** It integrates J = b − μ0 h alone. */
function remembering(sites: Sites, law: Law): Term {
  const { dim } = sites;
  const weights = weightsOf(sites);
  const count = weights.length;
  const workSpaces = new Map<Kernels, Float64Array[]>();
  return (kernels) => {
    const { width } = kernels;
    const work =
      workSpaces.get(kernels) ?? [dim, dim, (dim * (dim + 1)) / 2].map((rows) => kernels.allocate(rows * count));
    workSpaces.set(kernels, work);
    const [h, J, T] = work;
    const state = kernels.allocate(stateSizeOf(law, dim, count));
    let end = 0;
    const [lastJ, heat, olderJ, memory] = [dim, 2, dim, memoryOf(law, dim)].map((rows) =>
      state.subarray(end, (end += rows * count * width)),
    );
    const hints = new Float32Array(memory.length / dim);
    const integral = (row: number): Lanes => {
      const sum = lanesOf(width, 0);
      for (let p = 0, k = row * count * width; p < count; p++)
        for (let lane = 0; lane < width; lane++) sum[lane] += weights[p] * heat[k++];
      return sum;
    };
    return {
      state,
      readout: state.subarray(0, lastJ.length + heat.length),
      addFlux(x, dt, flux) {
        kernels.sample(sites, x, h);
        kernels.respond(law, { dim, h, memory, hints, dt }, { J, T });
        kernels.spread(sites, J, { flux });
      },
      addTangent: (_, K) => kernels.spread(sites, T, { K }),
      addPastFlux: (_, age, flux) => kernels.spread(sites, age === 0 ? lastJ : olderJ, { flux }),
      accept(x, dt) {
        olderJ.set(lastJ);
        kernels.sample(sites, x, h);
        kernels.respond(law, { dim, h, memory, hints, dt }, { J: lastJ, heat });
        return { hysteresis: integral(0), excess: integral(1) };
      },
    };
  };
}

/** The term of a nonlinear law, and whether it leaves ∫ μ0 h·v to the linear part of the weak form. */
export function termOf(sites: Sites, law: Law): { term: Term; lacksVacuum: boolean } {
  const remembers = memoryOf(law, sites.dim) > 0;
  return { term: (remembers ? remembering : forgetful)(sites, law), lacksVacuum: remembers || 'weights' in sites };
}

/** The heat of several media together. */
export function totalHeat(width: number, heats: readonly (Heat | undefined)[]): Heat {
  const sum = (name: keyof Heat): Lanes =>
    lanesOf(width, 0).map((_, lane) => heats.reduce((total, heat) => total + (heat?.[name][lane] ?? 0), 0));
  return { hysteresis: sum('hysteresis'), excess: sum('excess') };
}
