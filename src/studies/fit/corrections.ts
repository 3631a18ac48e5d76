// Space mapping: a few solves of the real cell say by what factors the stand-in errs. Their number follows from the
// cell's size and not from a clock, so that a fit gives the same law on any machine.
import { Matrix, solve } from 'ml-matrix';
import type { FluxPoint, Measurements } from '../../case/measurements/types.js';
import type { Backend } from '../../fem/backend.js';
import { MU_0 } from '../../materials/law.js';
import { elementCount } from '../../mesh/mesh.js';
import { cellTesters } from '../loss/cell-tester.js';
import { cycleOf, FOR_EVER } from '../loss/cycle.js';
import type { CellSpecimen } from '../loss/specimen.js';
import type { Statics } from './misfit.js';
import { farApart, greatest, interpolate, mean, thinned } from './samples.js';

/** The work of a time step, in units of about 20 µs. */
export function workOf({ cell: { mesh }, mirrored }: CellSpecimen): number {
  const elements = elementCount(mesh) / (mirrored ? 2 ** mesh.dim : 1);
  return mesh.dim === 2 ? elements / 2 : elements * Math.max(1, elements / 5000) ** 0.5;
}

/** Where the points lie among each other, about their centre. */
function placesOf(points: readonly FluxPoint[]): number[][] {
  const bias = greatest(points.map((point) => Math.abs(point.bias))) || 1;
  const places = points.map((point) => [
    Math.log(point.frequency),
    Math.log(point.amplitude),
    (2 * Math.abs(point.bias)) / bias,
  ]);
  const centre = [0, 1, 2].map((a) => mean(places.map((place) => place[a])));
  return places.map((place) => place.map((x, a) => x - centre[a]));
}

/** The places of so many points that span them all. */
export const probesOf = (points: readonly FluxPoint[], count: number): number[] => farApart(placesOf(points), count);

export type Factors = Record<'loss' | 'H', number>;

/** The ratios of `real` to `rough` at the probes, carried to all points by a quadratic that bends only if it must. */
export function spreadRatios(
  points: readonly FluxPoint[],
  probes: readonly number[],
  real: readonly Factors[],
  rough: readonly Factors[],
): Factors[] {
  const terms = placesOf(points).map(([f, B, bias]) => [1, f, B, bias, f * f, f * B, B * B]);
  const ridge = Matrix.diag([1e-9, 0.05, 0.05, 0.05, 2, 2, 2]);
  const ratios = probes.map((_, n) => [real[n].loss / rough[n].loss, real[n].H / rough[n].H].map(Math.log));
  const good = [...probes.keys()].filter((n) => ratios[n].every(Number.isFinite));
  if (good.length === 0) return points.map(() => ({ loss: 1, H: 1 }));
  const A = new Matrix(good.map((n) => terms[probes[n]])).transpose();
  const coefficients = solve(A.mmul(A.transpose()).add(ridge), A.mmul(new Matrix(good.map((n) => ratios[n]))));
  return new Matrix(terms)
    .mmul(coefficients)
    .to2DArray()
    .map(([loss, H]) => ({ loss: Math.exp(loss), H: Math.exp(H) }));
}

/** T. A step back that no pinned part follows. */
const STEP_BACK = 1e-5;

/** The ratios of the real cell's statics to `rough`, from at most `count` fields that span the curves. */
export async function staticRatios(
  backend: Backend,
  specimen: CellSpecimen,
  { curve, biasCurve }: Measurements,
  rough: (H: number) => Statics,
  count: number,
): Promise<(H: number) => Statics> {
  const highest = greatest([0, ...(curve?.H ?? []), ...(biasCurve?.H ?? [])]);
  // They lie closest where the permeability falls.
  const grid = Array.from({ length: 200 }, (_, k) => highest * (k / 199) ** 3);
  const fall = (H: number): number => Math.log(rough(0).mu / rough(H).mu) ** 0.5 + H / highest || 0;
  const falls = grid.map(fall);
  const fields = thinned(
    falls.map((_, k) => (k / 199) * falls[199]),
    highest > 0 ? count : 1,
  ).map((value) => interpolate(falls, grid, value));
  const testerOf = cellTesters(backend, specimen);
  const ratios: Statics[] = [];
  for (const bias of fields) {
    const tester = testerOf([cycleOf({ frequency: 1, amplitude: STEP_BACK, of: 'B', bias, place: '' })]);
    await tester.start();
    const { H, B } = await tester.step(Float64Array.of(-STEP_BACK), Float64Array.of(FOR_EVER), true);
    const mu = STEP_BACK / (bias - H[0]) / MU_0 / rough(bias).mu;
    ratios.push({ B: bias > 0 ? (B[0] + STEP_BACK) / rough(bias).B : mu, mu });
  }
  const [Bs, mus] = [ratios.map(({ B }) => B), ratios.map(({ mu }) => mu)];
  return (H) => ({ B: interpolate(fields, Bs, H), mu: interpolate(fields, mus, H) });
}
