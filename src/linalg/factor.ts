import type { CholmodAddon } from '../native/addons.js';
import type { Lanes, LinearKernels } from './kernels.js';
import { minimumDegree } from './minimum-degree.js';
import { forEachEntry, type Pattern } from './sparse.js';
import { analyse, type Supernodes } from './supernodes.js';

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
  /** Makes it the factor of K at little cost, if K has changed in few enough places. False if not. */
  update?(K: Float64Array): boolean;
  /** z = K⁻¹ r, for each pair. */
  solve(z: Float64Array[], r: Float64Array[]): void;
}

export interface Libraries {
  readonly scalar: LinearKernels;
  readonly cholmod?: CholmodAddon;
}

/** Multiply–adds for each entry of L, above which a lane cannot afford its own factor: sweeps are then bound by memory. */
const SHARE_ABOVE = 40;
/** Multiply–adds of one factorisation, above which CHOLMOD's BLAS is faster than our kernels. */
const CHOLMOD_ABOVE = 2e9;
/** So many times that are still worth our own factor, where it can be updated. */
const UPDATES_PAY = 10;

/** Entries of L up to which a factor is small, and the memory that all those may take. A reduced cell's is far larger than its state. */
const [SMALL, KEPT_BYTES] = [60_000, 2 ** 30];

/** A solve takes two multiply–adds for each entry of L, at about a quarter of the rate of a factorisation. */
const costInSolves = (work: number, entries: number): number => work / (8 * Math.max(entries, 1));

const entriesOf = ({ panel }: Supernodes): number => panel[panel.length - 1];

function exactFactor(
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
function updatedFactor(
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
      for (let p = 0; p < K.length; p++) if (K[p] !== factorised[p] && !mayChange[p]) return false;
      return scalar.factorise(L, structure, K, { only });
    },
  };
}

/** Aligned as the kernels' own arrays. */
function floats(kernels: LinearKernels, length: number): Float32Array {
  const { buffer, byteOffset } = kernels.allocate(Math.ceil(length / kernels.width / 2));
  return new Float32Array(buffer, byteOffset, length);
}

/**
 * Factors that are computed in double precision, and kept in single, since a sweep is bound by memory. That errs by
 * only ε √cond(K), and stays positive definite, where a factorisation in single precision would err by ε cond(K).
 */
function roundedFactors(kernels: LinearKernels, structure: Supernodes): (borrowed: boolean) => Factor {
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

function sharedFactors(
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

interface Analysis {
  readonly state: Uint8Array;
  readonly order: Int32Array;
  readonly entries: number;
  readonly work: number;
}

const cholmodStates = new FinalizationRegistry((release: () => void) => release());

/** CHOLMOD's analysis: `thorough` tries every ordering that it has. The caller releases `state`. */
function analyseWithCholmod(cholmod: CholmodAddon, pattern: Pattern, size: number, thorough: boolean): Analysis {
  const [state, order, facts] = [new Uint8Array(cholmod.stateBytes()), new Int32Array(size), new Float64Array(2)];
  cholmod.analyse(state, pattern.start, pattern.row, order, facts, Number(thorough));
  return { state, order, entries: facts[0], work: facts[1] };
}

function cholmodFactor(cholmod: CholmodAddon, pattern: Pattern, { state, entries, work }: Analysis): Factor {
  const factor: Factor = {
    shared: false,
    borrowed: false,
    cost: costInSolves(work, entries),
    factorise: (K) => cholmod.factorise(state, pattern.start, K) === 1,
    solve: (z, r) => r.forEach((right, k) => cholmod.solve(state, z[k], right)),
  };
  cholmodStates.register(factor, cholmod.release.bind(undefined, state));
  return factor;
}

/** The structure of the factor of a cell, which is used so often that the best order pays. */
export function structureOf({ cholmod }: Libraries, pattern: Pattern, size: number): Supernodes {
  if (!cholmod || size === 0) return analyse(pattern, minimumDegree(pattern, size));
  const { state, order } = analyseWithCholmod(cholmod, pattern, size, true);
  cholmod.release(state);
  return analyse(pattern, order);
}

function loneFactors(
  { scalar, cholmod }: Libraries,
  pattern: Pattern,
  size: number,
  varying: ReadonlySet<number>,
): () => Factor {
  let order: Int32Array;
  if (cholmod && size > 0) {
    const analysis = analyseWithCholmod(cholmod, pattern, size, false);
    if (analysis.work > CHOLMOD_ABOVE * (varying.size > 0 ? UPDATES_PAY : 1)) {
      const factor = cholmodFactor(cholmod, pattern, analysis);
      return () => factor;
    }
    cholmod.release(analysis.state);
    order = analysis.order;
  } else order = minimumDegree(pattern, size);
  const last = order.filter((unknown) => varying.has(unknown));
  order.set(order.filter((unknown) => !varying.has(unknown)));
  order.set(last, size - last.length);
  const structure = analyse(pattern, order);
  return () => (last.length > 0 ? updatedFactor(scalar, pattern, structure, varying) : exactFactor(scalar, structure));
}

/**
 * Analyses the first `size` unknowns of a pattern once, and returns a source of factors for it.
 * `varying` may name the unknowns among which alone the matrix changes from one iteration to the next.
 */
export function factorsFor(
  libraries: Libraries,
  kernels: LinearKernels,
  pattern: Pattern,
  size: number,
  varying: ReadonlySet<number> = new Set(),
): () => Factor {
  // Eliminated last, they fill a dense block. That must not outweigh the matrix itself.
  const few = varying.size ** 2 < 2 * pattern.row.length && 4 * varying.size < size;
  if (kernels.width === 1) return loneFactors(libraries, pattern, size, few ? varying : new Set());
  const structure = structureOf(libraries, pattern, size);
  if (entriesOf(structure) > SMALL && structure.work > SHARE_ABOVE * entriesOf(structure))
    return sharedFactors(libraries.scalar, kernels, pattern, structure);
  const make = roundedFactors(kernels, structure);
  let room = entriesOf(structure) > SMALL ? Infinity : KEPT_BYTES;
  let common: Factor | undefined;
  return () => {
    room -= 4 * kernels.width * entriesOf(structure);
    return room > 0 ? make(false) : (common ??= make(true));
  };
}
