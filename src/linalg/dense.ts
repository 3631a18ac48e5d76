/** A dense matrix, by rows. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export interface DenseKernels {
  /** A Bᵀ: the dot products of their rows. */
  products(A: Matrix, B: Matrix): Matrix;
  /** Overwrites the upper triangle of A = Uᵀ U with U, whose diagonal holds 1 / U_jj. False if A is not positive definite. */
  cholesky(A: Matrix): boolean;
}

export function matrix(rows: number, columns: number, entry?: (i: number, j: number) => number): Matrix {
  const data = new Float64Array(rows * columns);
  if (entry) for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) data[i * columns + j] = entry(i, j);
  return { rows, columns, data };
}

/** A view. */
export function rowOf({ columns, data }: Matrix, i: number): Float64Array {
  return data.subarray(i * columns, (i + 1) * columns);
}

export function rowsOf(A: Matrix): Float64Array[] {
  return Array.from({ length: A.rows }, (_, i) => rowOf(A, i));
}

/** Takes the first `columns` of each. */
export function fromRows(rows: readonly Float64Array[], columns: number): Matrix {
  const A = matrix(rows.length, columns);
  rows.forEach((row, i) => A.data.set(row.subarray(0, columns), i * columns));
  return A;
}

export function transpose({ rows, columns, data }: Matrix): Matrix {
  const T = matrix(columns, rows);
  for (let first = 0; first < rows; first += 16) {
    const end = Math.min(first + 16, rows);
    for (let j = 0; j < columns; j++) for (let i = first; i < end; i++) T.data[j * rows + i] = data[i * columns + j];
  }
  return T;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** y += α x */
export function addScaled(y: Float64Array, alpha: number, x: Float64Array): void {
  for (let k = 0; k < x.length; k++) y[k] += alpha * x[k];
}

/** Solves Uᵀ U x = b, with U from `cholesky`. */
export function solveFactored({ rows: n, data: U }: Matrix, b: Float64Array): Float64Array {
  const x = b.slice();
  for (let j = 0; j < n; j++) {
    const xj = (x[j] *= U[j * n + j]);
    for (let i = j + 1; i < n; i++) x[i] -= U[j * n + i] * xj;
  }
  for (let j = n - 1; j >= 0; j--) {
    let xj = x[j];
    for (let i = j + 1; i < n; i++) xj -= U[j * n + i] * x[i];
    x[j] = xj * U[j * n + j];
  }
  return x;
}

/** The plain twin of `native/c/dense.h`. */
export const plainDense: DenseKernels = {
  products(A, B) {
    const [left, right] = [rowsOf(A), rowsOf(B)];
    return matrix(A.rows, B.rows, (i, j) => dot(left[i], right[j]));
  },
  cholesky({ rows: n, data: U }) {
    for (let j = 0; j < n; j++) {
      if (!(U[j * n + j] > 0)) return false;
      const inverse = (U[j * n + j] = 1 / Math.sqrt(U[j * n + j]));
      for (let i = j + 1; i < n; i++) U[j * n + i] *= inverse;
      for (let k = j + 1; k < n; k++)
        for (let i = k, factor = U[j * n + k]; i < n; i++) U[k * n + i] -= factor * U[j * n + i];
    }
    return true;
  },
};
