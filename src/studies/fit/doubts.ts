import type { Measurements } from '../../case/measurements/types.js';
import { figure } from '../../output/figures.js';
import { percent, type FitRecord } from '../../output/fit/record.js';
import type { Given } from './given.js';
import { initialPermeabilityOf, tipsOf } from './guess.js';

/** A mean error that good data of one specimen do not leave. */
const POOR = 0.12;
const FEW_ROWS = 10;

/** What the data left open, and where the law misses them. */
export function doubtsOf(given: Given, data: Measurements, record: Omit<FitRecord, 'warnings'>): string[] {
  const { errors, range, kind, grain, conductivity_S_per_m: conductivity } = record;
  const [lowest, highest] = range.frequency ?? [];
  const misses = Object.entries({
    losses: errors.losses,
    curve: errors.curve,
    loops: errors.loop_H,
    'bias curve': errors.bias_curve,
  });
  const isShapeOpen = given.curve.kind === 'free' || (given.curve.kind === 'hyperbola' && !given.curve.permeability);
  const doubts = [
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
