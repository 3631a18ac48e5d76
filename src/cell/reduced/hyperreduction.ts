import type { Backend } from '../../fem/backend.js';
import { makeBlock, type Block } from '../../fem/block.js';
import type { Cubature } from '../../fem/cubature.js';
import { evaluateShapes } from '../../fem/integrate.js';
import type { MaterialRegion } from '../../fem/operators.js';
import { dot, fromRows, matrix, rowOf, rowsOf, transpose, type Matrix } from '../../linalg/dense.js';
import { decompose } from '../../linalg/pod.js';
import { makeLists } from '../../linalg/sparse.js';
import { makeLaw, MU_0, permeability, type Law } from '../../materials/law.js';
import { inSpatialOrder } from '../../mesh/mesh.js';
import type { Snapshot } from './basis.js';
import type { FieldAlgebra } from './field-algebra.js';
import { selectPoints } from './point-selection.js';

const CANDIDATES = 4000;
const MOST_POINTS = 2000;
const MOST_SNAPSHOTS = 400;

/** Evenly spread points of a block, and a function that writes a field's values there into h, as [point][dim]. */
function sample(block: Block): { count: number; valuesOf: (x: Float64Array, h: Float64Array) => Float64Array } {
  const { dim, points, unknowns } = block;
  const all = unknowns.curlStart.length * points;
  const count = Math.min(all, CANDIDATES);
  // The unknowns at each point, and beside them their shape functions as [unknown][3].
  const places = Int32Array.from({ length: count }, (_, k) => Math.floor((k * all) / count));
  const { start, item } = makeLists(count, (add) => {
    places.forEach((point, k) => {
      const e = Math.floor(point / points);
      for (let i = unknowns.start[e]; i < unknowns.start[e + 1]; i++) add(k, unknowns.item[i]);
    });
  });
  const shapes = new Float64Array(3 * item.length);
  places.forEach((point, k) =>
    evaluateShapes(block, Math.floor(point / points), point % points, shapes.subarray(3 * start[k])),
  );
  const valuesOf = (x: Float64Array, h: Float64Array): Float64Array => {
    for (let p = 0; p < count; p++) {
      let hx = 0,
        hy = 0,
        hz = 0;
      for (let i = start[p]; i < start[p + 1]; i++) {
        const value = x[item[i]];
        hx += shapes[3 * i] * value;
        hy += shapes[3 * i + 1] * value;
        hz += shapes[3 * i + 2] * value;
      }
      h[p * dim] = hx;
      h[p * dim + 1] = hy;
      if (dim === 3) h[p * dim + 2] = hz;
    }
    return h;
  };
  return { count, valuesOf };
}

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
  { elements, material: { law } }: MaterialRegion,
  basis: Matrix,
  snapshots: readonly Snapshot[],
  tolerance: number,
): Cubature {
  const { space, pattern, size } = algebra.operators;
  const block = makeBlock(space, pattern, inSpatialOrder(space.domain.topology.mesh, elements), 1);
  const { dim } = block;
  const { count, valuesOf } = sample(block);

  // Each step is scaled to its weight: at the candidates, and in its exact integrals against the mesh's functions.
  const stride = Math.max(1, snapshots.length / MOST_SNAPSHOTS);
  const steps = Math.floor(snapshots.length / stride);
  const [stepValues, stepFluxes] = [matrix(steps, count * dim), matrix(steps, size)];
  const [earlier, field] = [new Float64Array(count * dim), new Float64Array(size)];
  for (let k = 0; k < steps; k++) {
    const { before, after, weight } = snapshots[Math.floor(k * stride)];
    const values = magnetise(law, dim, valuesOf(after, rowOf(stepValues, k)));
    algebra.update(values, 1, -1, magnetise(law, dim, valuesOf(before, earlier)));
    const flux = rowOf(stepFluxes, k);
    field.set(before);
    // Both laws are odd, so the opposite field subtracts.
    scalar.integrate(block, law, after, { flux });
    scalar.integrate(block, law, algebra.update(field, -1), { flux });
    scalar.integrate(block, makeLaw(1), algebra.update(field, -1, -1, after), { flux });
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
  const chosen = selectPoints(dense, integrands, tolerance, MOST_POINTS);
  const rows = [...chosen.keys()].flatMap((p) => Array.from({ length: dim }, (_, a) => rowOf(byPoint, p * dim + a)));
  return { dim, law, weights: Float64Array.from(chosen.values()), shapes: fromRows(rows, basis.rows).data };
}
