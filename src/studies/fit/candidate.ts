// A material that a fit tries.
import type { Part } from '../../materials/hysteresis.js';
import type { Law } from '../../materials/law.js';
import type { Term } from './curve-family.js';

export interface Candidate {
  readonly law: Law;
  readonly parts: readonly Part[];
  /** Where the curve is free. */
  readonly terms?: readonly Term[];
  readonly conductivity: number;
  /** The grains' share of what was measured. */
  readonly fill: number;
}
