import type { Backend } from '../../fem/backend.js';
import { makeBlock } from '../../fem/block.js';
import type { Cubature } from '../../fem/cubature.js';
import type { MaterialRegion } from '../../fem/operators.js';
import { dot, fromRows, matrix, rowOf, rowsOf, transpose, type Matrix } from '../../linalg/dense.js';
import { decompose } from '../../linalg/pod.js';
import { makeLaw, MU_0, permeability, type Law } from '../../materials/law.js';
import { inSpatialOrder } from '../../mesh/mesh.js';
import type { Snapshot } from './basis.js';
import { candidatesOf } from './candidates.js';
import type { FieldAlgebra } from './field-algebra.js';
import { withHeat } from './heat-integrands.js';
import { selectPoints } from './point-selection.js';

const MOST_POINTS = 2000;
const MOST_SNAPSHOTS = 400;

/** Turns values of h, [point][dim], into b − μ0 h. */
function magnetise(law: Law, dim: number, h: Float64Array): Float64Array {
  const coefficients = new Float64Array(2);
  for (let first = 0; first < h.length; first += dim) {
    let square = 0;
    for (let a = first; a < first + dim; a++) square += h[a] * h[a];
    permeability(law, Math.sqrt(square), coefficients);
    for (let a = first; a < first + dim; a++) h[a] *= coefficients[0] - MU_0;
  }
  return h;
}

/** A cubature for one nonlinear region that integrates the snapshots' steps of b − μ0 h against the basis. */
export function fitCubature(
  { scalar, dense }: Backend,
  algebra: FieldAlgebra,
  region: MaterialRegion,
  basis: Matrix,
  snapshots: readonly Snapshot[],
  tolerance: number,
): Cubature {
  const { space, pattern, size } = algebra.operators;
  const { law } = region.material;
  const block = makeBlock(space, pattern, inSpatialOrder(space.domain.topology.mesh, region.elements), 1);
  const { dim } = block;
  const { places, valuesOf } = candidatesOf(block);
  const count = places.length;

  // Each step is scaled to its weight: at the candidates, and in its exact integrals against the mesh's functions.
  const stride = Math.max(1, snapshots.length / MOST_SNAPSHOTS);
  const steps = Math.floor(snapshots.length / stride);
  const [stepValues, stepFluxes] = [matrix(steps, count * dim), matrix(steps, size)];
  const [earlier, field] = [new Float64Array(count * dim), new Float64Array(size)];
  for (let k = 0; k < steps; k++) {
    const { before, after, recorded, weight } = snapshots[Math.floor(k * stride)];
    const [values, flux, step] = [rowOf(stepValues, k), rowOf(stepFluxes, k), recorded?.get(region)];
    if (step) {
      values.set(step.values);
      flux.set(step.flux);
    } else {
      magnetise(law, dim, valuesOf(after, values));
      algebra.update(values, 1, -1, magnetise(law, dim, valuesOf(before, earlier)));
      field.set(before);
      // Both laws are odd, so the opposite field subtracts.
      scalar.integrate(block, law, after, { flux });
      scalar.integrate(block, law, algebra.update(field, -1), { flux });
      scalar.integrate(block, makeLaw(1), algebra.update(field, -1, -1, after), { flux });
    }
    const scale = weight / Math.sqrt(dot(values, values) + 1e-300);
    for (const row of [values, flux]) algebra.update(row, scale);
  }
  const { combinations, weights: importance } = decompose(
    dense,
    dense.products(stepValues, stepValues),
    tolerance / 2,
    200,
  );
  const mixture = matrix(combinations.rows, steps, (k, s) => importance[k] * combinations.data[k * steps + s]);

  // Against orthonormal test functions, an error in the integrals is the error that it causes in b.
  const shapes = matrix(basis.rows, count * dim);
  rowsOf(basis).forEach((mode, k) => valuesOf(mode, rowOf(shapes, k)));
  const lengths = rowsOf(shapes).map((row) => Math.sqrt(dot(row, row) + 1e-300));
  const gram = dense.products(shapes, shapes);
  const correlations = matrix(
    basis.rows,
    basis.rows,
    (i, j) => gram.data[i * basis.rows + j] / lengths[i] / lengths[j],
  );
  const unit = decompose(dense, correlations, 1e-4, basis.rows).combinations;
  const tests = matrix(unit.rows, basis.rows, (k, i) => unit.data[k * basis.rows + i] / lengths[i]);

  const byPoint = transpose(shapes);
  const moments = dense.products(stepFluxes, basis);
  const integrands = {
    dim,
    v: dense.products(byPoint, tests),
    m: dense.products(transpose(stepValues), mixture),
    integrals: dense.products(dense.products(tests, moments), mixture),
  };
  const chosen = selectPoints(dense, withHeat(dense, integrands, region, snapshots, tolerance), tolerance, MOST_POINTS);
  const rows = [...chosen.keys()].flatMap((p) => Array.from({ length: dim }, (_, a) => rowOf(byPoint, p * dim + a)));
  return { dim, law, weights: Float64Array.from(chosen.values()), shapes: fromRows(rows, basis.rows).data };
}
