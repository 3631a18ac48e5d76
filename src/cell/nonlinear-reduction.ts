import type { Backend } from '../fem/backend.js';
import { Operators } from '../fem/operators.js';
import { fromRows, rowsOf, type Matrix } from '../linalg/dense.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { isLinear, makeLaw, type Law } from '../materials/law.js';
import { measureOf } from '../mesh/mesh.js';
import { reducedBasis, type Snapshot } from './basis.js';
import { FieldAlgebra } from './field-algebra.js';
import { fitCubature } from './hyperreduction.js';
import { spaceOfCell, type MeshedCell, type ReducedCell } from './model.js';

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

/** Builds a reduced model of a nonlinear cell from steps of full ones, aiming at a relative error of `tolerance`. */
export function reduceNonlinearCell(
  backend: Backend,
  cell: MeshedCell,
  snapshots: readonly Snapshot[],
  tolerance: number,
): TrainedCell {
  const space = spaceOfCell(cell);
  const shares = SHARES[cell.mesh.dim];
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
    .map((region) => fitCubature(backend, algebra.operators, region, basis, snapshots, shares.cubature * tolerance));
  const model = {
    dim: cell.mesh.dim,
    volume: measureOf(cell.mesh),
    size: basis.rows,
    mass: project(M),
    curl: project(C),
    cubatures,
  };
  return { model, basis };
}
