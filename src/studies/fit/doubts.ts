import type { LossRow, Measurements } from '../../case/measurements/types.js';
import { skinDepth } from '../../materials/law.js';
import { figure } from '../../output/figures.js';
import { percent, type FitRecord } from '../../output/fit/record.js';
import type { Specimen } from '../loss/specimen.js';
import type { Given } from './given.js';
import { initialPermeabilityOf, tipsOf } from './guess.js';

/** A mean error that good data of one specimen do not leave. */
const POOR = 0.12;
const FEW_ROWS = 10;

/** The classical loss σ (π f d B)²/6 of a sheet over the measured one. Zero where the skin effect would lower it. */
function classicalShare(specimen: Specimen, { frequency, amplitude, loss, unit }: LossRow): number {
  if ('law' in specimen || !specimen.thickness) return 0;
  const { thickness, cell, density = NaN } = specimen;
  const steel = cell.regions.find(({ material }) => material.conductivity > 0)?.material;
  if (!steel || thickness > 2 * skinDepth(steel, frequency)) return 0;
  const classical = (steel.conductivity * (Math.PI * frequency * thickness * amplitude) ** 2) / 6;
  // A triangle loses at least 8/π² of that.
  return (0.8 * classical) / (unit === 'W/kg' ? loss * density : loss);
}

/** What the data left open, and where the law misses them. */
export function doubtsOf(
  given: Given,
  data: Measurements,
  record: Omit<FitRecord, 'warnings'>,
  specimen: Specimen,
): string[] {
  const { errors, range, kind, grain, conductivity_S_per_m: conductivity } = record;
  const [lowest, highest] = range.frequency ?? [];
  const misses = Object.entries({
    losses: errors.losses,
    curve: errors.curve,
    loops: errors.loop_H,
    'bias curve': errors.bias_curve,
  });
  const isShapeOpen = given.curve.kind === 'free' || (given.curve.kind === 'hyperbola' && !given.curve.permeability);
  const figures = [
    ['initial_permeability', data.initialPermeability, record.initial_permeability],
    ['saturation', data.saturation, record.saturation_T ?? Infinity],
  ] as const;
  const overdrawn = data.losses.find((row) => classicalShare(specimen, row) > 1);
  const doubts = [
    ...figures.map(
      ([key, wanted, found]) =>
        wanted &&
        Math.abs(found / wanted - 1) > POOR &&
        `fit.${key} is ${figure(wanted, 3)}, but the material has ${figure(found, 3)}. ${given.curve.kind === 'free' ? 'The other data disagree with it' : `The keys of materials.${grain} are held, and come first`}.`,
    ),
    overdrawn &&
      `at ${overdrawn.place} the eddy currents of such a sheet alone lose more than was measured. Check its thickness and conductivity.`,
    ...misses.map(
      ([what, own]) =>
        own &&
        own.mean > POOR &&
        `the law misses the ${what} by ${percent(own.mean)} on average. Check the units, what the file holds fixed, and that all data are of one specimen and temperature.`,
    ),
    isShapeOpen &&
      tipsOf(data).length === 0 &&
      !initialPermeabilityOf(data) &&
      `no data give H, so the permeability of ${figure(record.initial_permeability, 3)} is a guess, and so are inductances. Give a curve or initial_permeability.`,
    !given.parts &&
      !range.frequency &&
      'all data are static, so the law has no excess loss. Give losses, or the frequency of the loops.',
    !given.parts &&
      highest < 1.5 * lowest &&
      data.loops.every(({ frequency }) => frequency) &&
      'the data have one frequency, so the split between hysteresis and excess loss is a guess, and so is the loss at any other.',
    data.loops.length === 0 &&
      data.losses.length < FEW_ROWS &&
      `with fewer than ${FEW_ROWS} rows none could be left out, so nothing says how well the law predicts.`,
    record.rows.length > 0 &&
      record.rows.every(({ estimated }) => estimated) &&
      'the cell is too large to solve for any row in full, so the errors of the losses are estimates. Check a row with mesoflux loss.',
    conductivity &&
      `losses hardly tell eddy currents from excess loss, so the conductivity of "${grain}", ${figure(conductivity, 3)} S/m, is rough. Give it if you know it.`,
    kind === 'plain' &&
      given.conductivity &&
      `"${grain}" has no size, so its law holds the specimen's eddy loss too. A device adds its own eddy currents to that. For a sheet, fit a lamination.`,
  ];
  return doubts.filter((doubt) => typeof doubt === 'string');
}
