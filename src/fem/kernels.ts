import type { LinearKernels } from '../linalg/kernels.js';
import { referenceKernels } from '../linalg/reference.js';
import { respondWithHysteresis } from '../materials/hysteresis.js';
import type { Law } from '../materials/law.js';
import type { Points, Response } from '../materials/points.js';
import type { Block } from './block.js';
import { integrateCubature, type Cubature } from './cubature.js';
import { integrate, responseOf, type Target } from './integrate.js';
import { sample, spread } from './sites.js';

export interface Kernels extends LinearKernels {
  integrate(block: Block, law: Law, x: Float64Array, target: Target): void;
  integrateCubature(cubature: Cubature, x: Float64Array, target: Target): void;
  /** For a law with memory: writes h at the points, as [axis][point][lane]. */
  sample(sites: Block | Cubature, x: Float64Array, h: Float64Array): void;
  /** Its response there. Points are points, whichever lanes they belong to. */
  respond(law: Law, points: Points, response: Response): void;
  /** Integrates the response's J into a vector, or its T into a matrix. */
  spread(sites: Block | Cubature, values: Float64Array, target: Target): void;
}

export function plainKernels(width: number): Kernels {
  return {
    ...referenceKernels(width),
    integrateCubature(cubature, x, target) {
      for (let lane = 0; lane < width; lane++) integrateCubature(cubature, x, target, width, lane);
    },
    sample(sites, x, h) {
      for (let lane = 0; lane < width; lane++) sample(sites, x, h, width, lane);
    },
    respond(law, points, response) {
      if (law.parts) respondWithHysteresis(law, law.parts, points, response);
    },
    spread(sites, values, target) {
      for (let lane = 0; lane < width; lane++) spread(sites, values, target, width, lane);
    },
    integrate(block, law, x, target) {
      for (let lane = 0; lane < width; lane++) integrate(block, responseOf(law, block.dim), x, target, width, lane);
    },
  };
}
