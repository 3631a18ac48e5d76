import type { LinearKernels } from './kernels.js';
import type { Pattern } from './sparse.js';
import type { Supernodes } from './supernodes.js';

/** y += α A x in one lane. A's entry p is `value[p * stride + offset]`. */
function addProduct(
  [width, lane]: [number, number],
  y: Float64Array,
  alpha: number,
  { start, row }: Pattern,
  [value, stride, offset]: [Float64Array, number, number],
  x: Float64Array,
): void {
  for (let j = 0; j + 1 < start.length; j++) {
    const xj = alpha * x[j * width + lane];
    let sum = 0;
    for (let p = start[j]; p < start[j + 1]; p++) {
      const a = value[p * stride + offset];
      sum += a * x[row[p] * width + lane];
      if (row[p] !== j) y[row[p] * width + lane] += a * xj;
    }
    y[j * width + lane] += alpha * sum;
  }
}

/** Left-looking Cholesky of one matrix, whose entry p is `K[p * stride + offset]`. */
function factorise(
  L: Float64Array,
  structure: Supernodes,
  K: Float64Array,
  stride: number,
  offset: number,
  only?: Int32Array,
): boolean {
  const { column, rows, panel, entries, updates } = structure;
  const local = new Int32Array(structure.size);
  const sum = new Float64Array(structure.size);

  /** Subtracts from supernode s's column of source row j the products of the source's first `depth` columns. */
  const update = (s: number, source: number, j: number, depth: number): void => {
    const first = rows.start[source];
    const height = rows.start[source + 1] - first;
    sum.fill(0, j, height);
    for (let k = 0; k < depth; k++) {
      const from = panel[source] + k * height;
      const factor = L[from + j];
      for (let i = j; i < height; i++) sum[i] += factor * L[from + i];
    }
    const target = panel[s] + local[rows.item[first + j]] * (rows.start[s + 1] - rows.start[s]);
    for (let i = j; i < height; i++) L[target + local[rows.item[first + i]]] -= sum[i];
  };

  for (const s of only ?? column.subarray(1).keys()) {
    const height = rows.start[s + 1] - rows.start[s];
    for (let i = 0; i < height; i++) local[rows.item[rows.start[s] + i]] = i;
    L.fill(0, panel[s], panel[s + 1]);
    for (let p = entries.start[s]; p < entries.start[s + 1]; p += 2) {
      L[panel[s] + entries.item[p + 1]] = K[entries.item[p] * stride + offset];
    }
    for (let p = updates.start[s]; p < updates.start[s + 1]; p += 2) {
      const source = updates.item[p];
      const first = rows.start[source];
      for (let j = updates.item[p + 1]; first + j < rows.start[source + 1]; j++) {
        if (rows.item[first + j] >= column[s + 1]) break;
        update(s, source, j, column[source + 1] - column[source]);
      }
    }
    for (let j = 0; j < column[s + 1] - column[s]; j++) {
      update(s, s, j, j);
      const top = panel[s] + j * height;
      if (!(L[top + j] > 0)) return false;
      L[top + j] = 1 / Math.sqrt(L[top + j]);
      for (let i = j + 1; i < height; i++) L[top + i] *= L[top + j];
    }
  }
  return true;
}

/** z = (L Lᵀ)⁻¹ r in one lane. */
function solve(
  [width, lane]: [number, number],
  z: Float64Array,
  { size, order, column, rows, panel }: Supernodes,
  L: Float64Array | Float32Array,
  r: Float64Array,
): void {
  const y = new Float64Array(size);
  for (let j = 0; j < size; j++) y[j] = r[order[j] * width + lane];
  const { start, item } = rows;
  for (let s = 0; s + 1 < column.length; s++) {
    for (let j = column[s], top = panel[s] - start[s]; j < column[s + 1]; j++, top += start[s + 1] - start[s]) {
      const diagonal = start[s] + j - column[s];
      const yj = (y[j] *= L[top + diagonal]);
      for (let p = diagonal + 1; p < start[s + 1]; p++) y[item[p]] -= L[top + p] * yj;
    }
  }
  for (let s = column.length - 2; s >= 0; s--) {
    for (let j = column[s + 1] - 1, top = panel[s + 1] - start[s + 1]; j >= column[s]; j--) {
      const diagonal = start[s] + j - column[s];
      let yj = y[j];
      for (let p = diagonal + 1; p < start[s + 1]; p++) yj -= L[top + p] * y[item[p]];
      y[j] = yj * L[top + diagonal];
      top -= start[s + 1] - start[s];
    }
  }
  for (let j = 0; j < size; j++) z[order[j] * width + lane] = y[j];
}

/** The kernels in plain TypeScript, one lane at a time. Factors are stored lane after lane. */
export function referenceKernels(width: number): LinearKernels {
  const lanes = Array.from({ length: width }, (_, lane): [number, number] => [width, lane]);
  const factorOf = <Entries extends Float64Array | Float32Array>(L: Entries, lane: number): Entries =>
    L.subarray((lane * L.length) / width, ((lane + 1) * L.length) / width) as Entries;
  return {
    width,
    allocate: (count) => new Float64Array(count * width),
    dot(count, x, y) {
      return Float64Array.from(lanes, ([, lane]) => {
        let sum = 0;
        for (let k = lane; k < count * width; k += width) sum += x[k] * y[k];
        return sum;
      });
    },
    combine(out, a, x, b, y) {
      for (let k = 0; k < out.length; k += width) {
        for (let lane = 0; lane < width; lane++) out[k + lane] = a[lane] * x[k + lane] + b[lane] * y[k + lane];
      }
    },
    broadcast(out, values) {
      for (let k = 0; k < values.length; k++)
        for (let lane = 0; lane < width; lane++) out[k * width + lane] = values[k];
    },
    addProduct(y, alpha, A, x) {
      for (const lane of lanes) addProduct(lane, y, alpha, A, [A.value, 1, 0], x);
    },
    multiply(y, pattern, K, x) {
      y.fill(0);
      for (const lane of lanes) addProduct(lane, y, 1, pattern, [K, ...lane], x);
    },
    factorise(L, structure, K, { rounded, only } = {}) {
      const positive = lanes.every(([, lane]) => factorise(factorOf(L, lane), structure, K, width, lane, only));
      rounded?.set(L);
      return positive;
    },
    solve(z, structure, L, r) {
      for (const lane of lanes) for (const k of r.keys()) solve(lane, z[k], structure, factorOf(L, lane[1]), r[k]);
    },
    solveShared(z, structure, L, r) {
      for (const lane of lanes) for (const k of r.keys()) solve(lane, z[k], structure, L, r[k]);
    },
  };
}
