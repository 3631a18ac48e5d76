// Vectors of three components, for work that is not hot.

type Vector = ArrayLike<number>;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vector, b: Vector): number[] => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scaled = (a: Vector, factor: number): number[] => [a[0] * factor, a[1] * factor, a[2] * factor];
export const unit = (a: Vector): number[] => scaled(a, 1 / Math.sqrt(dot(a, a)));
export const cross = (a: Vector, b: Vector): number[] => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** The length of vector k among [k][3]. */
export const sizeAt = (vectors: Vector, k: number): number =>
  Math.sqrt(vectors[3 * k] ** 2 + vectors[3 * k + 1] ** 2 + vectors[3 * k + 2] ** 2);

export const AXIS_VECTORS: readonly number[][] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
