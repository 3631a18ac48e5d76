// Chooses the ordering and the kind of factor for a pattern.
import type { CholmodAddon } from '../native/addons.js';
import { analyseWithCholmod, cholmodFactor } from './cholmod.js';
import { entriesOf, exactFactor, roundedFactors, sharedFactors, updatedFactor, type Factor } from './factor-kinds.js';
import type { LinearKernels } from './kernels.js';
import { minimumDegree } from './minimum-degree.js';
import type { Pattern } from './sparse.js';
import { analyse, type Supernodes } from './supernodes.js';

export interface Libraries {
  readonly scalar: LinearKernels;
  readonly cholmod?: CholmodAddon;
}

/** Entries of L, and multiply–adds for each, above both of which a lane cannot afford its own factor. */
const SHARE_ABOVE = { entries: 60_000, work: 40 };
/** Multiply–adds of one factorisation, above which CHOLMOD's BLAS is faster than our kernels. */
const CHOLMOD_ABOVE = 2e9;
/** So many times that are still worth our own factor, where it can be updated. */
const UPDATES_PAY = 10;
/** The memory for the factors that batches keep. Further batches take turns with one, and factorise twice as often. */
const KEPT_BYTES = 2 ** 30;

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
  const entries = entriesOf(structure);
  if (entries > SHARE_ABOVE.entries && structure.work > SHARE_ABOVE.work * entries)
    return sharedFactors(libraries.scalar, kernels, pattern, structure);
  const make = roundedFactors(kernels, structure);
  let room = Math.floor(KEPT_BYTES / (4 * kernels.width * entries));
  // Batches leave for other ranks.
  const kept = new FinalizationRegistry<undefined>(() => room++);
  let common: Factor | undefined;
  return () => {
    if (room === 0) return (common ??= make(true));
    const factor = make(false);
    room--;
    kept.register(factor, undefined);
    return factor;
  };
}
