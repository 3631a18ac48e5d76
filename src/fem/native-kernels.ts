import { matrix, type DenseKernels } from '../linalg/dense.js';
import type { Supernodes } from '../linalg/supernodes.js';
import { SETTLED } from '../materials/hysteresis.js';
import { MU_0 } from '../materials/law.js';
import type { KernelTable, NativeFunction } from '../native/functions.js';
import type { Block } from './block.js';
import type { Cubature } from './cubature.js';
import type { Kernels } from './kernels.js';
import type { Target } from './integrate.js';

/** Doubles around each array: room to align it, and for a tile of `cholesky.h` to read past its end. */
const PADDING = 8 + 32;

/** Of one sweep: see `solves.h`. */
const MOST_VECTORS = 4;
/** Points that `cubature.h` takes at a time. */
const SPAN = 64;

const layoutOf = (S: Supernodes): ArrayBufferView[] => [S.order, S.column, S.rows.start, S.rows.item, S.panel];

const arraysOf = ({ dim, points, unknowns, shapes, geometry, slots }: Block): (number | ArrayBufferView)[] => [
  dim,
  points,
  unknowns.start,
  unknowns.curlStart,
  unknowns.item,
  shapes,
  geometry,
  slots,
];

const outputsOf = (target: Target): (Float64Array | undefined)[] =>
  'flux' in target ? [target.flux] : [undefined, target.K];

export function nativeDense(table: KernelTable): DenseKernels {
  return {
    products(A, B) {
      const C = matrix(A.rows, B.rows);
      table.products(C.data, A.data, B.data, A.rows, B.rows, A.columns);
      return C;
    },
    cholesky({ rows, data }) {
      const padded = new Float64Array(data.length + PADDING);
      padded.set(data);
      const positive =
        table.cholesky(
          padded,
          Int32Array.from({ length: rows }, (_, k) => k),
        ) === 1;
      data.set(padded.subarray(0, data.length));
      return positive;
    },
  };
}

/** The kernels of one build of `native/c/kernels.c`. This file fixes the order of their arguments. */
export function nativeKernels(
  tables: Record<'scalar' | 'lanes', KernelTable>,
  align: NativeFunction,
  width: number,
): Kernels {
  const table = width === 1 ? tables.scalar : tables.lanes;
  const allocate = (count: number): Float64Array => {
    const padded = new Float64Array(count * width + PADDING);
    const first = align(padded);
    return padded.subarray(first, first + count * width);
  };
  let work = allocate(0);
  const workSpace = (count: number): Float64Array => (work = work.length < count * width ? allocate(count) : work);
  const solveWith = (
    solve: NativeFunction,
    z: Float64Array[],
    S: Supernodes,
    L: ArrayBufferView,
    r: Float64Array[],
  ): void => {
    const pairs: Float64Array[] = [];
    z.forEach((out, k) => pairs.push(out, r[k]));
    for (let first = 0; first < pairs.length; first += 2 * MOST_VECTORS)
      solve(...layoutOf(S), L, workSpace(S.size * r.length), ...pairs.slice(first, first + 2 * MOST_VECTORS));
  };
  /** `values` are those at the points of a law with memory: see `cubature.h`. */
  const atCubature = (cubature: Cubature, x?: Float64Array, target?: Target, values?: Float64Array): void => {
    const { dim, law, weights, shapes } = cubature;
    const [flux, K] = target ? outputsOf(target) : [];
    const room = K && workSpace(Math.ceil((K.length + ((SPAN / 2) * shapes.length) / (weights.length || 1)) / width));
    table.integrateCubature(dim, weights, shapes, law.chi, law.saturation, law.curve, x, flux, K, room, values);
  };

  return {
    width,
    allocate,
    dot(count, x, y) {
      const out = new Float64Array(width);
      table.dot(out, count, x, y);
      return out;
    },
    combine: table.combine,
    broadcast: table.broadcast,
    addProduct: (y, alpha, A, x) => table.addProduct(y, alpha, A.start, A.row, A.value, x),
    multiply: (y, pattern, K, x) => table.multiply(y, pattern.start, pattern.row, K, x),
    factorise(L, S, K, { rounded, only } = {}) {
      const lists = [S.entries.start, S.entries.item, S.updates.start, S.updates.item];
      return table.factorise(...layoutOf(S), ...lists, L, K, workSpace(S.size), rounded, only) === 1;
    },
    solve: (z, S, L, r) => solveWith(L instanceof Float32Array ? table.solveRounded : table.solve, z, S, L, r),
    solveShared: (z, S, L, r) => solveWith(table.solveShared, z, S, L, r),
    integrateCubature: (cubature, x, target) => atCubature(cubature, x, target),
    integrate: (block, law, x, target) =>
      table.integrate(...arraysOf(block), MU_0, law.chi, law.saturation, law.curve, x, ...outputsOf(target)),
    sample: (sites, x, h) =>
      'weights' in sites ? atCubature(sites, x, undefined, h) : table.sample(...arraysOf(sites), x, h),
    spread: (sites, values, target) =>
      'weights' in sites
        ? atCubature(sites, undefined, target, values)
        : table.spread(...arraysOf(sites), values, ...outputsOf(target)),
    respond({ chi, saturation, curve, parts }, { dim, h, memory, hints, dt }, response) {
      const outputs = 'T' in response ? [response.T, undefined] : [undefined, response.heat];
      tables.lanes.hysteresis(
        dim,
        chi,
        saturation,
        curve,
        parts,
        SETTLED,
        h,
        memory,
        dt,
        response.J,
        ...outputs,
        hints,
      );
    },
  };
}
