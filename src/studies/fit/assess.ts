// Holds the material, as it is written, against the data.
import type { LossRow, Measurements } from '../../case/measurements/types.js';
import { ConvergenceError } from '../../errors.js';
import type { Backend } from '../../fem/backend.js';
import { MU_0 } from '../../materials/law.js';
import type { ErrorSummary, FitRecord, FittedCurve, FittedLoop, FittedRow } from '../../output/fit/record.js';
import { lossesOf } from '../loss/loss.js';
import { totalOf } from '../loss/periodic.js';
import type { Specimen } from '../loss/specimen.js';
import { probesOf, spreadRatios, workOf } from './corrections.js';
import type { Found } from './find.js';
import { swingOf } from './loops.js';
import { rounded } from './material-file.js';
import { biasPoints } from './misfit.js';
import { greatest, least, mean, quantile } from './samples.js';
import { inUnitOf } from './search.js';

/** For the rows that are solved in the real cell: see `workOf`. */
const WORK = 2e6;
/** About as many as a converged loss takes. */
const STEPS = { symmetric: 130, other: 400 };

/** As `loss` gives them; of a large cell, only some. */
export async function fittedRows(
  backend: Backend,
  specimen: Specimen,
  rows: readonly LossRow[],
  { search, leftOut }: Found,
  threads: number,
): Promise<FittedRow[]> {
  if (rows.length === 0) return [];
  const steps = mean(rows.map(({ bias, duty = 0.5 }) => (bias === 0 && duty === 0.5 ? STEPS.symmetric : STEPS.other)));
  const count = 'law' in specimen ? Infinity : Math.floor(WORK / steps / workOf(specimen));
  const probes = count < rows.length ? probesOf(rows, count) : [...rows.keys()];
  const solved = await lossesOf(
    backend,
    specimen,
    probes.map((k) => rows[k]),
    threads,
  );
  const real = solved.map((each, n) => ({ loss: inUnitOf(rows[probes[n]], specimen, totalOf(each)), H: each.H }));
  const rough = probes.length < rows.length ? await search.predict(rows) : [];
  const factors =
    rough.length > 0
      ? spreadRatios(
          rows,
          probes,
          real,
          probes.map((k) => rough[k]),
        )
      : [];
  const known = new Map(probes.map((k, n) => [k, real[n]]));
  return rows.map((row, k) => {
    const { loss, H } = known.get(k) ?? { loss: rough[k].loss * factors[k].loss, H: rough[k].H * factors[k].H };
    if (!Number.isFinite(loss))
      throw new ConvergenceError(`The fitted law did not converge at ${row.place} of the losses. Check that row.`);
    return {
      frequency_Hz: row.frequency,
      amplitude_T: row.amplitude,
      of: row.of,
      duty: row.duty,
      bias_A_per_m: row.bias,
      unit: row.unit,
      measured: row.loss,
      model: loss,
      left_out: leftOut.get(row),
      measured_H_A_per_m: row.H,
      model_H_A_per_m: H,
      estimated: known.has(k) ? undefined : true,
    };
  });
}

export async function fittedLoops({ search, loops, leftOut }: Found): Promise<FittedLoop[]> {
  const traced = await search.fine.loops(loops);
  const short = (values: readonly number[]): number[] => values.map((value) => rounded(value));
  return loops.map((own, k) => ({
    frequency_Hz: own.loop.frequency,
    B_T: short(own.B),
    measured_H_A_per_m: short(own.H),
    model_H_A_per_m: short(traced[k].H),
    measured_J_per_m3: own.area,
    model_J_per_m3: traced[k].area,
    left_out_J_per_m3: leftOut.get(own),
  }));
}

export function fittedCurves(data: Measurements, { search }: Found): Pick<FitRecord, 'curve' | 'bias_curve'> {
  const H = data.curve?.H ?? Array.from({ length: 51 }, (_, k) => rounded(10 ** (k / 10)));
  const biased = biasPoints(data, search.statics(0).mu);
  return {
    curve: { H_A_per_m: H, measured: data.curve?.B ?? [], model: H.map((each) => search.statics(each).B) },
    bias_curve: data.biasCurve && {
      H_A_per_m: data.biasCurve.H,
      measured: biased.map(({ mu }) => mu),
      model: biased.map((point) => search.statics(point.H).mu),
    },
  };
}

export function summaryOf(errors: readonly number[]): ErrorSummary | undefined {
  const sizes = errors.map(Math.abs);
  if (sizes.length === 0) return undefined;
  return { count: sizes.length, mean: mean(sizes), p95: quantile(sizes, 0.95), largest: greatest(sizes) };
}

const compared = (pairs: readonly (number | undefined)[][]): ErrorSummary | undefined =>
  summaryOf(
    pairs.flatMap(([model, measured]) => (model !== undefined && measured && measured > 0 ? model / measured - 1 : [])),
  );

export function errorsOf({
  rows,
  loops,
  curve,
  bias_curve,
}: Pick<FitRecord, 'rows' | 'loops' | 'curve' | 'bias_curve'>): FitRecord['errors'] {
  const along = (own?: FittedCurve): ErrorSummary | undefined =>
    compared(own?.measured.map((value, k) => [own.model[k], value]) ?? []);
  return {
    losses: compared(rows.map((row) => [row.model, row.measured])),
    left_out: compared(rows.map((row) => [row.left_out, row.measured])),
    peak_H: compared(rows.map((row) => [row.model_H_A_per_m, row.measured_H_A_per_m])),
    curve: along(curve),
    loop_H: summaryOf(
      loops.map(
        ({ measured_H_A_per_m: H, model_H_A_per_m: model }) =>
          Math.sqrt(mean(H.map((value, k) => (model[k] - value) ** 2))) / swingOf(H),
      ),
    ),
    loop_losses: compared(loops.map((loop) => [loop.model_J_per_m3, loop.measured_J_per_m3])),
    loops_left_out: compared(loops.map((loop) => [loop.left_out_J_per_m3, loop.measured_J_per_m3])),
    bias_curve: along(bias_curve),
  };
}

/** A curve under bias widens the range of the bias, though it says nothing of the loss there. */
export function rangeOf({ loops, biasCurve }: Measurements, rows: readonly FittedRow[]): FitRecord['range'] {
  const values = {
    frequency: [...rows.map((row) => row.frequency_Hz), ...loops.flatMap(({ frequency }) => frequency ?? [])],
    flux: [
      ...rows.map((row) => row.amplitude_T + (row.of === 'J' ? MU_0 * row.model_H_A_per_m : 0)),
      ...loops.map(({ B }) => swingOf(B)),
    ],
    bias: [...rows.map((row) => Math.abs(row.bias_A_per_m)), ...loops.map(() => 0), ...(biasCurve?.H ?? [])],
  };
  const spans = Object.entries(values).flatMap(([key, all]) =>
    all.length > 0 ? [[key, [least(all), greatest(all)].map((value) => rounded(value, 4))]] : [],
  );
  return Object.fromEntries(spans) as FitRecord['range'];
}
