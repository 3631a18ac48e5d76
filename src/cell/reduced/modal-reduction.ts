import { during } from '../../activity.js';
import type { Backend } from '../../fem/backend.js';
import type { Operators } from '../../fem/operators.js';
import { fromRows, matrix, rowsOf, transpose, type Matrix } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { measureOf } from '../../mesh/mesh.js';
import { FieldAlgebra } from './field-algebra.js';
import type { ModalCell } from '../model.js';

/** A modal cell whose `dim` counts its ports, of which there may be just one. */
export type Modes = Omit<ModalCell, 'dim'> & { readonly dim: number };

/** For cells that are stepped in time. */
const TOLERANCE = 1e-8;

/** The real and imaginary parts of Σ f_a² / (λ + iω), for each axis and each ω. */
function responseOf({ dim, rates, couplings }: Modes, frequencies: number[]): number[][] {
  return frequencies.flatMap((omega) =>
    [0, 1].map((part) =>
      Array.from({ length: dim }, (_, a) =>
        rates.reduce(
          (sum, rate, k) => sum + (couplings[k * dim + a] ** 2 * (part ? omega : rate)) / (rate ** 2 + omega ** 2),
          0,
        ),
      ),
    ),
  );
}

/**
 * Reduces a linear cell to a few modes, for angular frequencies up to `highest`. They are enough when three more
 * blocks change the response by less than `tolerance`.
 * The basis, which can be taken once, gives the field of a unit H along each axis, and then that of each mode.
 *
 * With x = x₀ H + y, where x₀ is the magnetostatic solution, the eddy-current field obeys M ẏ + C y = −F Ḣ with
 * F = M x₀. This is projected on the block Krylov space of (M + τ C)⁻¹ M and F, which is M-orthogonal to gradients.
 */
export function modesOfLinearCell(
  backend: Backend,
  operators: Operators,
  lowest: number,
  highest: number,
  tolerance: number,
): { model: Modes; basis: () => Matrix } {
  const algebra = during('Solving the static cell', () => new FieldAlgebra(backend, operators));
  const {
    space,
    total: { M, C },
  } = algebra.operators;
  const { mesh } = space.domain.topology;
  const dim = algebra.statics.length;
  const volume = measureOf(mesh);
  const F = algebra.statics.map((x) => algebra.times(M, x));
  const permeability = Float64Array.from(algebra.statics.flatMap((x) => F.map((f) => algebra.dot(x, f) / volume)));
  let model: Modes = { dim, permeability, rates: new Float64Array(0), couplings: new Float64Array(0) };
  if (space.free === space.potentialCount) return { model, basis: () => fromRows(algebra.statics, operators.size) };

  // The first frequency stands for all that are lower, since a resumed run may go on for longer.
  const frequencies = [1e-6 * lowest, ...Array.from({ length: 9 }, (_, k) => lowest * (highest / lowest) ** (k / 8))];
  const solveShifted = during(`Factorising the cell's ${space.free} unknowns`, () =>
    algebra.inverse(space.free, 1 / Math.sqrt(lowest * highest)),
  );
  const basis: { v: Float64Array; Mv: Float64Array; stiffness: number[]; load: number[] }[] = [];
  /** Adds a direction unless the basis holds it already, and returns M times it. */
  const extend = (right: Float64Array): Float64Array[] => {
    const v = solveShifted(right.fill(0, 0, space.potentialCount));
    const before = algebra.dot(v, algebra.times(M, v));
    for (let pass = 0; pass < 2; pass++) for (const old of basis) algebra.update(v, 1, -algebra.dot(v, old.Mv), old.v);
    const Mv = algebra.times(M, algebra.removeGradient(v));
    const square = algebra.dot(v, Mv);
    if (!(square > 1e-20 * before)) return [];
    for (const x of [v, Mv]) algebra.update(x, 1 / Math.sqrt(square));
    const Cv = algebra.times(C, v);
    const stiffness = [...basis.map((old) => algebra.dot(old.v, Cv)), algebra.dot(v, Cv)];
    basis.push({ v, Mv, stiffness, load: F.map((f) => algebra.dot(f, v) / Math.sqrt(volume)) });
    return [Mv];
  };

  let mixture = matrix(0, 0);
  for (let block = F; block.length > 0;) {
    block = during(`Finding the cell's modes, ${basis.length} so far`, () =>
      block.flatMap(extend).flatMap(extend).flatMap(extend),
    );
    const count = basis.length;
    if (count === 0) break;
    const modes = symmetricEigen(matrix(count, count, (i, j) => basis[Math.max(i, j)].stiffness[Math.min(i, j)]));
    const couplings = backend.dense.products(
      modes.vectors,
      matrix(dim, count, (a, k) => basis[k].load[a]),
    );
    mixture = modes.vectors;
    const previous = responseOf(model, frequencies);
    model = { ...model, rates: modes.values, couplings: couplings.data };
    const settled = responseOf(model, frequencies).every((values, k) =>
      values.every(
        (value, a) => Math.abs(value - previous[k][a]) <= tolerance * Math.max(value, 1e-4 * Math.max(...values)),
      ),
    );
    if (settled) break;
  }
  const fields = (): Matrix => {
    const vectors = transpose(
      fromRows(
        basis.map(({ v }) => algebra.update(v, Math.sqrt(volume))),
        operators.size,
      ),
    );
    return fromRows([...algebra.statics, ...rowsOf(backend.dense.products(mixture, vectors))], operators.size);
  };
  return { model, basis: fields };
}

/** The modes and their basis, exactly at angular frequencies up to `highest`. */
export function reduceLinearCell(
  backend: Backend,
  operators: Operators,
  lowest: number,
  highest: number,
): { model: ModalCell; basis: Matrix } {
  const { model, basis } = modesOfLinearCell(backend, operators, lowest, highest, TOLERANCE);
  return { model: { ...model, dim: operators.space.domain.topology.mesh.dim }, basis: basis() };
}
