import type { Pattern, SparseMatrix } from './sparse.js';
import type { Supernodes } from './supernodes.js';

/** One value for each lane. */
export type Lanes = Float64Array;

export interface FactorOptions {
  /** Gets a copy of L. */
  readonly rounded?: Float32Array;
  /** The supernodes to compute, in order. L holds the others already. */
  readonly only?: Int32Array;
}

/**
 * Linear algebra on `width` independent problems of the same structure, interleaved in lanes.
 * `reference.ts` is the plain implementation, and the oracle of the C one.
 */
export interface LinearKernels {
  readonly width: number;
  /** Zeros, [count][lane], aligned and padded as the kernels need. */
  allocate(count: number): Float64Array;
  /** x·y over the first `count` rows. */
  dot(count: number, x: Float64Array, y: Float64Array): Lanes;
  /** out = a x + b y. `out` may be x or y. */
  combine(out: Float64Array, a: Lanes, x: Float64Array, b: Lanes, y: Float64Array): void;
  /** Copies each value to all lanes. */
  broadcast(out: Float64Array, values: Float64Array): void;
  /** y += α A x, with the same A in all lanes. */
  addProduct(y: Float64Array, alpha: number, A: SparseMatrix, x: Float64Array): void;
  /** y = K x, with a matrix for each lane. Every column of the pattern starts with its diagonal. */
  multiply(y: Float64Array, pattern: Pattern, K: Float64Array, x: Float64Array): void;
  /** K = L Lᵀ in each lane. False if a pivot is not positive. */
  factorise(L: Float64Array, structure: Supernodes, K: Float64Array, options?: FactorOptions): boolean;
  /** z = (L Lᵀ)⁻¹ r, with a factor for each lane. Rows beyond the factor's are left alone. */
  solve(z: Float64Array[], structure: Supernodes, L: Float64Array | Float32Array, r: Float64Array[]): void;
  /** The same in single precision, with one factor for all lanes. */
  solveShared(z: Float64Array[], structure: Supernodes, L: Float32Array, r: Float64Array[]): void;
}

export function lanesOf(width: number, value: number): Lanes {
  return new Float64Array(width).fill(value);
}
