import { InputError } from '../../errors.js';
import { figure, quantity } from '../../output/figures.js';
import type { BiasFormula, LossFormula } from '../schema/fit.js';
import type { Unit } from '../tables/units.js';
import { givenUnit, type Reading } from './columns.js';
import { isLikeACore } from './losses.js';
import { extentOf } from './points.js';
import type { BiasCurve, LossRow } from './types.js';

// Makers' formulas, sampled into tables. `where` is the file and the key of each.

const SAMPLES = 8;
const geometric = ([least, greatest]: readonly number[], count: number): number[] =>
  Array.from({ length: count }, (_, k) =>
    k === count - 1 ? greatest : least * (greatest / least) ** (k / (count - 1)),
  );

function needed(where: string, units: readonly string[], example: string, ...bases: Unit['base'][]): Unit {
  const unit = givenUnit(where, units, ...bases);
  if (!unit)
    throw new InputError(`${where}: units: give those that the formula is written in, as in units = ${example}.`);
  return unit;
}

function lossAt(entry: LossFormula, f: number, B: number): number {
  const { a, b, c } = entry;
  return entry.formula === 'steinmetz'
    ? a * B ** b * f ** c
    : f / (a / B ** 3 + b / B ** 2.3 + c / B ** 1.65) + entry.d * B ** 2 * f ** 2;
}

export function sampleLosses(where: string, entry: LossFormula): Reading<LossRow[]> {
  const example = '["kHz", "T", "mW/cm3"]';
  const [f, B, P] = [
    needed(where, entry.units, example, 'Hz'),
    needed(where, entry.units, example, 'T'),
    needed(where, entry.units, example, 'W/m³', 'W/kg'),
  ];
  const unit = P.base === 'W/kg' ? 'W/kg' : 'W/m³';
  const result = geometric(entry.range.frequency, SAMPLES).flatMap((frequency) =>
    geometric(entry.range.flux, SAMPLES).map((amplitude): LossRow => ({
      frequency,
      amplitude,
      of: 'B',
      bias: 0,
      place: `${quantity(frequency, 'Hz')} and ${quantity(amplitude, 'T')}`,
      loss: P.factor * lossAt(entry, frequency / f.factor, amplitude / B.factor),
      unit,
      rounding: 0,
      source: where,
    })),
  );
  const middle = result[(SAMPLES * (SAMPLES + 1)) / 2];
  const sample = `${figure(middle.loss)} ${unit} at ${middle.place}`;
  if (!isLikeACore(middle) || result.some(({ loss }) => !(loss > 0 && loss < Infinity)))
    throw new InputError(`${where}: the formula gives ${sample}, which no core has. Check its coefficients and units.`);
  const warnings = [];
  if (f.factor > 1 && entry.range.frequency[1] <= 2000)
    warnings.push(
      `${where}: the range is in Hz, whatever the formula's units are, so it ends at ${quantity(entry.range.frequency[1], 'Hz')}.`,
    );
  if (entry.formula === 'steinmetz' && entry.b < entry.c - 0.1)
    warnings.push(
      `${where}: b is the power of B and c that of f, and b is seldom the smaller. Check that they are not swapped.`,
    );
  const formula = entry.formula === 'steinmetz' ? 'a B^b f^c' : 'f / (a/B^3 + b/B^2.3 + c/B^1.65) + d B² f²';
  return {
    result,
    file: where,
    notes: [
      `${formula} in ${P.name}, with the peak B in ${B.name} and f in ${f.name}`,
      extentOf(result),
      `it gives ${sample}`,
    ],
    warnings,
  };
}

/** μ/μi = (1 / (a + b H^c) + d) %. With no range, it is sampled until the first term has fallen to a fifth. */
export function sampleBias(where: string, { a, b, c, d, units, range }: BiasFormula): Reading<BiasCurve> {
  const unit = needed(where, units, '["A/m"] or ["Oe"]', 'A/m');
  const shareAt = (H: number): number => (1 / (a + b * (H / unit.factor) ** c) + d) / 100;
  if (!(Math.abs(shareAt(0) - 1) <= 0.05))
    throw new InputError(
      `${where}: with no bias the formula gives ${figure(100 * shareAt(0))} % of the initial permeability. It is 1 / (a + b H^c) + d in %, so a is near 0.01.`,
    );
  const half = unit.factor * (a / b) ** (1 / c);
  if (!(half > 0.1 && half < 1e7))
    throw new InputError(
      `${where}: the permeability would halve at ${figure(half)} A/m, as no core's does. Check b, c and units.`,
    );
  const [least, greatest] = range?.bias ?? [0, half * 4 ** (1 / c)];
  const H = Array.from({ length: 25 }, (_, k) => least + (greatest - least) * (k / 24) ** 1.5);
  const mu = H.map(shareAt);
  if (!mu.every((share) => share > 0))
    throw new InputError(
      `${where}: the permeability is not positive up to ${figure(greatest)} A/m. Check d and range.`,
    );
  const notes = [
    `1 / (a + b H^c) + d in % of the initial permeability, with H in ${unit.name}`,
    `it is ${figure(100 * mu[24], 3)} % at ${quantity(greatest, 'A/m')}`,
  ];
  return { result: { H, mu, of: 'initial' }, file: where, notes, warnings: [] };
}
