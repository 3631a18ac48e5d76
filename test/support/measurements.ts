import { readMeasurements } from '../../src/case/measurements/read.js';
import { fitTable } from '../../src/case/schema/fit.js';
import { validate } from '../../src/case/validation.js';
import { inPackage, writeScratch } from './solve.js';

/** Written by XlsxWriter, with invented values. */
export const WORKBOOK = inPackage('test', 'fixtures', 'datasheet.xlsx');

export const STEINMETZ = {
  formula: 'steinmetz',
  a: 2,
  b: 2.5,
  c: 1.5,
  units: ['Hz', 'T', 'W/m3'],
  range: { frequency: [1e4, 1e6], flux: [0.01, 0.25] },
};

/** The measurements of a `[fit]` table, with its notices and warnings. */
export async function measured(fit) {
  const [file, notices] = [writeScratch('fit.toml', ''), []];
  const entry = validate(fitTable, { material: 'm', ...(fit.loops ? {} : { losses: STEINMETZ }), ...fit }, file);
  const result = await readMeasurements({ file, notify: (text) => notices.push(text) }, entry);
  return { ...result, notices, warnings: notices.filter((text) => text.startsWith('Warning: ')) };
}

/** The same for one table that is given as text. */
export const measuredFrom = (key, text, keys = {}, name = 'data.csv') =>
  measured({ [key]: { file: writeScratch(name, text), ...keys } });

/** Points of the ellipse B = peak sin θ, H = 100 peak sin(θ + 0.4), from θ = start. */
export const ellipse = (peak, count, start = Math.PI / 2, periods = 1) =>
  Array.from({ length: Math.round(count * periods) }, (_, n) => {
    const angle = start + (2 * Math.PI * n) / count;
    return [100 * peak * Math.sin(angle + 0.4), peak * Math.sin(angle)];
  });

export const csv = (header, rows) => [header, ...rows.map((row) => row.join(','))].join('\n');
