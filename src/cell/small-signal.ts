import { during } from '../activity.js';
import type { Backend } from '../fem/backend.js';
import { Operators } from '../fem/operators.js';
import { newton } from '../fem/step/newton.js';
import { Problem } from '../fem/step/problem.js';
import { strideOf } from '../fem/step/stride.js';
import { Workspace } from '../fem/step/workspace.js';
import { modesOfLinearCell } from './reduced/modal-reduction.js';
import { remembers, reversibleTwin, spaceOfCell, type MeshedCell } from './model.js';
import { octantOf } from './octant.js';

/** Seconds, after which no eddy current is left in any cell. */
const FOR_EVER = 1e6;

/** The last change of the response. The error that is left is far smaller, and that of any mesh far larger. */
const TOLERANCE = 1e-5;

/** A complex tensor, [dim][dim]. */
export type Tensor = Record<'re' | 'im', Float64Array>;

/** μ(ω) = μ − Σ f fᵀ iω / (λ + iω), between the ports of a linear cell. */
function responseOf(backend: Backend, operators: Operators, omegas: readonly number[]): Tensor[] {
  const highest = Math.max(...omegas, 1);
  const lowest = Math.max(Math.min(...omegas, highest), 1e-4 * highest);
  const {
    dim,
    permeability,
    rates,
    couplings: f,
  } = modesOfLinearCell(backend, operators, lowest, highest, TOLERANCE).model;
  const sum = (k: number, weight: (rate: number) => number): number =>
    rates.reduce(
      (total, rate, m) => total + weight(rate) * f[m * dim + Math.floor(k / dim)] * f[m * dim + (k % dim)],
      0,
    );
  return omegas.map((omega) => ({
    re: permeability.map((mu, k) => mu - sum(k, (rate) => omega ** 2 / (rate ** 2 + omega ** 2))),
    im: permeability.map((_, k) => 0 - sum(k, (rate) => (omega * rate) / (rate ** 2 + omega ** 2))),
  }));
}

/**
 * A cell's permeability for exp(+iωt), in H/m, about the static field of a bias H.
 *
 * @throws Divergence
 */
export async function smallSignal(
  backend: Backend,
  cell: MeshedCell,
  bias: readonly number[],
  omegas: readonly number[],
): Promise<Tensor[]> {
  const assemble = (of: MeshedCell): Operators =>
    during('Assembling the cell', () => new Operators(backend.scalar, spaceOfCell(cell), of.regions));
  let operators = assemble(cell);
  let x = backend.scalar.allocate(operators.size);
  if (operators.total.nonlinear.length > 0 && bias.some((H) => H !== 0)) {
    const workspace = new Workspace(backend, backend.scalar, operators);
    const problem = new Problem(workspace, workspace.newSolver(), 'backward-euler');
    await problem.begin(strideOf('backward-euler', FOR_EVER, 0));
    problem.drive(bias.map((H) => Float64Array.of(H)));
    await during('Solving the cell at the bias', () => newton(problem, 1e-8, 500));
    x = problem.x;
  }
  if (remembers(cell)) operators = assemble(reversibleTwin(cell));
  operators.linearise(x);
  return responseOf(backend, operators, omegas);
}

/** The same for a ready cube with no bias, which is isotropic. One eighth of it, under one field, gives the whole tensor. */
export function smallSignalOfCube(backend: Backend, cell: MeshedCell, omegas: readonly number[]): Tensor[] {
  const { operators, length } = during('Assembling the cell', () =>
    octantOf(backend, remembers(cell) ? reversibleTwin(cell) : cell),
  );
  operators.linearise(backend.scalar.allocate(operators.size));
  const isotropic = ([mu]: Float64Array): Float64Array =>
    Float64Array.from({ length: 9 }, (_, k) => (k % 4 === 0 ? mu * length ** 2 : 0));
  return responseOf(backend, operators, omegas).map(({ re, im }) => ({ re: isotropic(re), im: isotropic(im) }));
}
