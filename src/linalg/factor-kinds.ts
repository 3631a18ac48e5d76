import type { Lanes, LinearKernels } from './kernels.js';
import { forEachEntry, type Pattern } from './sparse.js';
import type { Supernodes } from './supernodes.js';

/** A Cholesky factor of the leading block of a matrix in lanes. */
export interface Factor {
  /** One factor serves all lanes, so it can only precondition them. */
  readonly shared: boolean;
  /** Other problems overwrite it when their turn comes. */
  readonly borrowed: boolean;
  /** About what a factorisation costs, counted in solves. */
  readonly cost: number;
  /** False if K is not positive definite. A shared factor takes the lanes' matrices with these weights. */
  factorise(K: Float64Array, weights: Lanes): boolean;
  /** The same at little cost. If K has changed in too many places for that, it does nothing and gives undefined. */
  update?(K: Float64Array): boolean | undefined;
  /** z = K⁻¹ r, for each pair. */
  solve(z: Float64Array[], r: Float64Array[]): void;
}

/** A solve takes two multiply–adds for each entry of L, at about a quarter of the rate of a factorisation. */
export const costInSolves = (work: number, entries: number): number => work / (8 * Math.max(entries, 1));

export const entriesOf = ({ panel }: Supernodes): number => panel[panel.length - 1];

export function exactFactor(
  kernels: LinearKernels,
  structure: Supernodes,
  L = kernels.allocate(entriesOf(structure)),
): Factor {
  return {
    shared: false,
    borrowed: false,
    cost: costInSolves(structure.work, entriesOf(structure)),
    factorise: (K) => kernels.factorise(L, structure, K),
    solve: (z, r) => kernels.solve(z, structure, L, r),
  };
}

/** For a matrix that changes only among the unknowns `varying`. If they are eliminated last, the rest of L stays as it is. */
export function updatedFactor(
  scalar: LinearKernels,
  pattern: Pattern,
  structure: Supernodes,
  varying: ReadonlySet<number>,
): Factor {
  const { order, column, size } = structure;
  const last: number[] = [];
  for (let s = 0; s + 1 < column.length; s++) if (varying.has(order[column[s + 1] - 1])) last.push(s);
  const only = Int32Array.from(last);
  const mayChange = new Uint8Array(pattern.row.length).fill(1);
  forEachEntry(pattern, size, (i, j, slot) => (mayChange[slot] = Number(varying.has(j) && varying.has(i))));
  const L = scalar.allocate(entriesOf(structure));
  const factorised = scalar.allocate(mayChange.length).fill(NaN);
  return {
    ...exactFactor(scalar, structure, L),
    factorise(K) {
      const positive = scalar.factorise(L, structure, K);
      if (positive) factorised.set(K);
      else factorised.fill(NaN);
      return positive;
    },
    update(K) {
      for (let p = 0; p < K.length; p++) if (K[p] !== factorised[p] && !mayChange[p]) return undefined;
      return scalar.factorise(L, structure, K, { only });
    },
  };
}

/** Aligned as the kernels' own arrays. */
export function floats(kernels: LinearKernels, length: number): Float32Array {
  const { buffer, byteOffset } = kernels.allocate(Math.ceil(length / kernels.width / 2));
  return new Float32Array(buffer, byteOffset, length);
}

/**
 * Factors that are computed in double precision, and kept in single, since a sweep is bound by memory. That errs by
 * only ε √cond(K), and stays positive definite, where a factorisation in single precision would err by ε cond(K).
 */
export function roundedFactors(kernels: LinearKernels, structure: Supernodes): (borrowed: boolean) => Factor {
  const exact = kernels.allocate(entriesOf(structure));
  return (borrowed) => {
    const L = floats(kernels, exact.length);
    return {
      shared: false,
      borrowed,
      cost: costInSolves(structure.work, entriesOf(structure)),
      factorise: (K) => kernels.factorise(exact, structure, K, { rounded: L }),
      solve: (z, r) => kernels.solve(z, structure, L, r),
    };
  };
}

export function sharedFactors(
  scalar: LinearKernels,
  kernels: LinearKernels,
  pattern: Pattern,
  structure: Supernodes,
): () => Factor {
  const { width } = kernels;
  const mean = scalar.allocate(pattern.row.length);
  const exact = scalar.allocate(entriesOf(structure));
  return () => {
    const L = floats(kernels, exact.length);
    return {
      shared: true,
      borrowed: false,
      cost: costInSolves(structure.work, exact.length) / 2,
      factorise(K, weights) {
        for (let p = 0; p < mean.length; p++) {
          let sum = 0;
          for (let lane = 0; lane < width; lane++) sum += weights[lane] * K[p * width + lane];
          mean[p] = sum;
        }
        return scalar.factorise(exact, structure, mean, { rounded: L });
      },
      solve: (z, r) => kernels.solveShared(z, structure, L, r),
    };
  };
}
