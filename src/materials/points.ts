// What a law with memory is given, and what it gives. Arrays are [row][point], in SI units.

/** The number of points is a multiple of this, for the widest kernels. */
export const POINTS_AT_A_TIME = 32;

export interface Points {
  /** From 1, for a field along one line, to 3. */
  readonly dim: number;
  readonly h: Float64Array;
  /** Of the last accepted step. It is zero in a demagnetised material. */
  readonly memory: Float64Array;
  /** Where a kernel may keep its first guesses from call to call: one for each point and each `dim` rows of memory. */
  readonly hints?: Float32Array;
  /** The length of the step, for all points or for each. */
  readonly dt: number | Float64Array;
}

/**
 * The polarisation J = b − μ0 h. A trial asks for T = ∂J/∂h too, as xx, yx, yy, zx, zy, zz, and leaves the memory alone.
 * To ask for the hysteresis and the excess power, in W/m³, accepts the step.
 */
export type Response = { readonly J: Float64Array } & ({ readonly T: Float64Array } | { readonly heat: Float64Array });
