import type { Backend } from '../../fem/backend.js';
import { Operators } from '../../fem/operators.js';
import { fromRows, rowsOf, type Matrix } from '../../linalg/dense.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { isLinear, makeLaw, type Law } from '../../materials/law.js';
import { measureOf } from '../../mesh/mesh.js';
import { reducedBasis, type Snapshot } from './basis.js';
import { FieldAlgebra } from './field-algebra.js';
import { fitCubature } from './hyperreduction.js';
import { spaceOfCell, type MeshedCell, type ReducedCell } from '../model.js';

export interface TrainedCell {
  readonly model: ReducedCell;
  /** [mode][unknown of the full cell]. A reduced state a is the field Σ a_k basis_k. */
  readonly basis: Matrix;
}

/** What may be left out of each part, over the error allowed in the losses. Found by trial on discs and balls. */
const SHARES = {
  2: { gradients: 1.5, currents: 2.5, cubature: 2.3 },
  3: { gradients: 1.2, currents: 2, cubature: 1.3 },
};

/** A step at full order takes as long as so many multiply–adds of a reduced tangent for each unknown, by measurement. */
const FULL_COST = { 2: 9000, 3: 36_000 };
/** A tangent of fewer takes so little time that the model is kept however small its cell. */
const CHEAP = 1.5e7;
/** No cubature has been seen to need fewer. */
const POINTS_PER_MODE = 4;

/**
 * Builds a reduced model of a nonlinear cell from steps of full ones, aiming at a relative error of `tolerance`.
 * Undefined if it would be slower than the full cell, as where a sharp front of saturation crosses the grains.
 */
export function reduceNonlinearCell(
  backend: Backend,
  cell: MeshedCell,
  snapshots: readonly Snapshot[],
  tolerance: number,
): TrainedCell | undefined {
  const space = spaceOfCell(cell);
  const { dim } = cell.mesh;
  const shares = SHARES[dim];
  const linearised = (replace: (law: Law) => Law): Operators => {
    const regions = cell.regions.map(({ elements, material }) => ({
      elements,
      material: isLinear(material.law) ? material : { ...material, law: replace(material.law) },
    }));
    return new Operators(backend.scalar, space, regions);
  };
  const algebra = new FieldAlgebra(
    backend,
    linearised(({ chi }) => ({ chi, saturation: Infinity })),
  );
  const basis = reducedBasis(backend.dense, algebra, snapshots, {
    gradients: shares.gradients * tolerance,
    currents: shares.currents * tolerance,
  });
  const pays = (points: number): boolean =>
    (points * dim * basis.rows ** 2) / 2 < Math.max(FULL_COST[dim] * space.free, CHEAP);
  if (!pays(POINTS_PER_MODE * basis.rows)) return undefined;

  const project = (A: SparseMatrix): Float64Array => {
    const images = fromRows(
      rowsOf(basis).map((mode) => algebra.times(A, mode)),
      basis.columns,
    );
    return Float64Array.from(rowsOf(backend.dense.products(basis, images)).flatMap((row, j) => [...row.subarray(j)]));
  };
  const { M, C } = linearised(() => makeLaw(1)).total;
  const cubatures = cell.regions
    .filter(({ material }) => !isLinear(material.law))
    .map((region) => fitCubature(backend, algebra, region, basis, snapshots, shares.cubature * tolerance));
  if (!pays(cubatures.reduce((sum, { weights }) => sum + weights.length, 0))) return undefined;
  const model = {
    dim,
    volume: measureOf(cell.mesh),
    size: basis.rows,
    mass: project(M),
    curl: project(C),
    cubatures,
  };
  return { model, basis };
}
