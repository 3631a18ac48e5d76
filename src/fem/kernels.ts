import type { LinearKernels } from '../linalg/kernels.js';
import { referenceKernels } from '../linalg/reference.js';
import type { Law } from '../materials/law.js';
import type { Block } from './block.js';
import { integrateCubature, type Cubature } from './cubature.js';
import { integrate, responseOf, type Target } from './integrate.js';

export interface Kernels extends LinearKernels {
  integrate(block: Block, law: Law, x: Float64Array, target: Target): void;
  integrateCubature(cubature: Cubature, x: Float64Array, target: Target): void;
}

export function plainKernels(width: number): Kernels {
  return {
    ...referenceKernels(width),
    integrateCubature(cubature, x, target) {
      for (let lane = 0; lane < width; lane++) integrateCubature(cubature, x, target, width, lane);
    },
    integrate(block, law, x, target) {
      for (let lane = 0; lane < width; lane++) integrate(block, responseOf(law, block.dim), x, target, width, lane);
    },
  };
}
