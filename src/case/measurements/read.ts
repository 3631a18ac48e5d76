import { pathFrom, type Context } from '../context.js';
import type { FitEntry, PointKeys, SheetKeys } from '../schema/fit.js';
import { readSheet, type Sheet } from '../tables/sheet.js';
import type { Reading } from './columns.js';
import { biasCurveOf, measuredCurve } from './curves.js';
import { sampleBias, sampleLosses } from './formulas.js';
import { loopsOf } from './loops.js';
import { lossesOf } from './losses.js';
import { pointsOf } from './points.js';
import type { FluxPoint, LossRow, MeasuredLoop, Measurements } from './types.js';

export { pointKeys, type PointKeys } from '../schema/fit.js';

function told<Result>({ notify }: Pick<Context, 'notify'>, { result, file, notes, warnings }: Reading<Result>): Result {
  notify(`Read ${file}: ${notes.join('; ')}.`);
  for (const warning of warnings) notify(`Warning: ${warning}`);
  return result;
}

/** All that a `[fit]` table names, in SI units. */
export async function readMeasurements(context: Context, fit: FitEntry): Promise<Measurements> {
  const where = (key: string): string => `${context.file}: fit.${key}`;
  const sheetOf = (key: string, entry: SheetKeys & { file: string }): Promise<Sheet> =>
    readSheet(pathFrom(context, entry.file), entry, where(key));
  const [losses, loops]: [LossRow[][], MeasuredLoop[][]] = [[], []];
  for (const entry of fit.losses)
    losses.push(
      told(
        context,
        entry.formula ? sampleLosses(where('losses'), entry) : lossesOf(await sheetOf('losses', entry), entry),
      ),
    );
  const curve =
    fit.curve && told(context, await measuredCurve(pathFrom(context, fit.curve.file), fit.curve, where('curve')));
  for (const entry of fit.loops) loops.push(told(context, loopsOf(await sheetOf('loops', entry), entry)));
  const { bias_curve: bias, initial_permeability: initialPermeability, saturation } = fit;
  const biasCurve =
    bias &&
    told(
      context,
      bias.formula
        ? sampleBias(where('bias_curve'), bias)
        : biasCurveOf(await sheetOf('bias_curve', bias), bias, initialPermeability),
    );
  return { losses: losses.flat(), curve, loops: loops.flat(), biasCurve, initialPermeability, saturation };
}

/** A point for each row that `keys.rows` picks, in their order. The path is taken as it is, not from the case's folder. */
export async function readPoints(
  context: Pick<Context, 'notify'>,
  file: string,
  keys: PointKeys = {},
): Promise<FluxPoint[]> {
  return told(context, pointsOf(await readSheet(file, keys), keys));
}
