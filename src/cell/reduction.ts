import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Backend } from '../fem/backend.js';
import { factorsFor, type Factor } from '../linalg/factor.js';
import { lanesOf } from '../linalg/kernels.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { measureOf } from '../mesh/mesh.js';
import { operatorsOfCell, type MeshedCell, type ModalCell } from './model.js';

/** The basis is complete when two more blocks change the response by less than this. */
const TOLERANCE = 1e-9;

/** The real and imaginary parts of Σ f_a² / (λ + iω), for each axis and each ω. */
function responseOf({ dim, rates, couplings }: ModalCell, frequencies: number[]): number[][] {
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
 * Reduces a linear cell to a few modes, exactly over the time scales from `dt` to `duration`.
 *
 * With x = x₀ H + y, where x₀ is the magnetostatic solution, the eddy-current field obeys M ẏ + C y = −F Ḣ with
 * F = M x₀. This is projected on the block Krylov space of (M + τ C)⁻¹ M and F, which is M-orthogonal to gradients.
 */
export function reduceLinearCell(backend: Backend, cell: MeshedCell, dt: number, duration: number): ModalCell {
  const kernels = backend.scalar;
  const operators = operatorsOfCell(backend, cell);
  const { size, pattern, space } = operators;
  const { M, C } = operators.total;
  const { dim } = cell.mesh;
  const volume = measureOf(cell.mesh);
  const one = lanesOf(1, 1);
  const dot = (x: Float64Array, y: Float64Array): number => kernels.dot(size, x, y)[0];
  const subtract = (x: Float64Array, a: number, y: Float64Array): void => kernels.combine(x, one, x, lanesOf(1, -a), y);
  const times = (A: SparseMatrix, x: Float64Array): Float64Array => {
    const y = kernels.allocate(size);
    kernels.addProduct(y, 1, A, x);
    return y;
  };
  const inverseOf = (unknowns: number, tau: number): ((r: Float64Array) => Float64Array) => {
    const factor: Factor = factorsFor(backend, kernels, pattern, unknowns)();
    if (!factor.factorise(operators.linearPart(tau), one))
      throw new Error(`${cell.mesh.source}: the cell's matrix is singular.`);
    return (r) => {
      const z = kernels.allocate(size);
      factor.solve([z], [r]);
      return z;
    };
  };
  const solveStatic = inverseOf(space.potentialCount, 0);
  const removeGradient = (x: Float64Array): Float64Array => {
    subtract(x, 1, solveStatic(times(M, x)));
    return x;
  };

  const statics = Array.from({ length: dim }, (_, a) =>
    removeGradient(kernels.allocate(size).fill(1, space.free + a, space.free + a + 1)),
  );
  const F = statics.map((x) => times(M, x));
  const permeability = Float64Array.from(statics.flatMap((x) => F.map((f) => dot(x, f) / volume)));
  let model: ModalCell = { dim, permeability, rates: new Float64Array(0), couplings: new Float64Array(0) };
  if (space.free === space.potentialCount) return model;

  const [lowest, highest] = [1 / duration, 2 / dt];
  const frequencies = Array.from({ length: 9 }, (_, k) => lowest * (highest / lowest) ** (k / 8));
  const solveShifted = inverseOf(space.free, 1 / Math.sqrt(lowest * highest));
  const basis: { v: Float64Array; Mv: Float64Array; stiffness: number[]; load: number[] }[] = [];
  /** Adds a direction unless the basis holds it already, and returns M times it. */
  const extend = (right: Float64Array): Float64Array[] => {
    const v = solveShifted(right.fill(0, 0, space.potentialCount));
    const before = dot(v, times(M, v));
    for (let pass = 0; pass < 2; pass++) for (const old of basis) subtract(v, dot(v, old.Mv), old.v);
    const Mv = times(M, removeGradient(v));
    const square = dot(v, Mv);
    if (!(square > 1e-20 * before)) return [];
    for (const x of [v, Mv]) kernels.combine(x, lanesOf(1, 1 / Math.sqrt(square)), x, lanesOf(1, 0), x);
    const Cv = times(C, v);
    const stiffness = [...basis.map((old) => dot(old.v, Cv)), dot(v, Cv)];
    basis.push({ v, Mv, stiffness, load: F.map((f) => dot(f, v) / Math.sqrt(volume)) });
    return [Mv];
  };

  for (let block = F; block.length > 0;) {
    block = block.flatMap(extend).flatMap(extend);
    const projected = basis.map((_, i) => basis.map((__, j) => basis[Math.max(i, j)].stiffness[Math.min(i, j)]));
    const modes = new EigenvalueDecomposition(projected, { assumeSymmetric: true });
    const couplings = modes.eigenvectorMatrix.transpose().mmul(new Matrix(basis.map(({ load }) => load)));
    const previous = responseOf(model, frequencies);
    model = {
      ...model,
      rates: Float64Array.from(modes.realEigenvalues),
      couplings: Float64Array.from(couplings.to1DArray()),
    };
    const settled = responseOf(model, frequencies).every((values, k) =>
      values.every((value, a) => Math.abs(value - previous[k][a]) <= TOLERANCE * value),
    );
    if (settled) break;
  }
  return model;
}
