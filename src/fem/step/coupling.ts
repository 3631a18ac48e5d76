import type { Stride } from './stride.js';

/** A term of the weak form whose law is solved for elsewhere: the composites of a device. */
export interface Coupling {
  /** Its flux is an affine function of x, and its tangent is exact and depends on τ alone. */
  readonly linear: boolean;
  begin(stride: Stride): void;
  /** Adds ∫ B·v, to about a relative `accuracy`. Returns the relative error that is left in it. */
  addFlux(x: Float64Array, flux: Float64Array, accuracy: number): Promise<number>;
  /** Adds ∫ (∂B/∂H) u·v at the field of the last `addFlux`. */
  addTangent(x: Float64Array, K: Float64Array): Promise<void>;
  /** Its total Joule and magnetic power at that field. */
  powers(): [number, number];
}
