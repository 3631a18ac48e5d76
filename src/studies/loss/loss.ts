import { availableParallelism } from 'node:os';
import { during } from '../../activity.js';
import { refuse, type Context } from '../../case/context.js';
import { readMaterialFile } from '../../case/include.js';
import { readPoints } from '../../case/measurements/read.js';
import type { FluxPoint } from '../../case/measurements/types.js';
import type { Overrides } from '../../case/overrides.js';
import type { MaterialFile } from '../../case/schema/case.js';
import { remembers } from '../../cell/model.js';
import { warnOfUnusedByStudy } from '../../case/unused.js';
import { InputError } from '../../errors.js';
import { loadBackend, type Backend } from '../../fem/backend.js';
import { FAR_PAST_A_TABLE, MU_0, polarisationAt, hasMemory, type FittedRange } from '../../materials/law.js';
import { measureOf } from '../../mesh/mesh.js';
import { counted, figure, quantity } from '../../output/figures.js';
import { cellLosses, ladderLosses } from './batches.js';
import { PLAIN } from './ladder.js';
import { ACCURACY, totalOf, type PeriodicLoss } from './periodic.js';
import { specimenOf, type Specimen } from './specimen.js';

export interface LossOptions {
  /** A table of frequencies and peak values of B or J, and perhaps duties and biases. */
  readonly points: string;
  /** Its name, if the file has several. */
  readonly material?: string;
  /** Threads that solve cells. By default, one for each core. */
  readonly threads?: number;
  /** Dotted keys of the file, and the values that replace its own. */
  readonly set?: Overrides;
  readonly onNotice?: (text: string) => void;
}

/** The columns of the command's table, for one point. */
export type LossResult = Readonly<Record<string, number>>;

export function threadCount(threads = availableParallelism()): number {
  if (Number.isInteger(threads) && threads >= 1 && threads <= 1024) return threads;
  throw new InputError('--threads must be a whole number from 1 to 1024.');
}

/** That of [cell], or the only one that is magnetic and no part of another. */
function mainMaterial(context: Context, { materials, cell }: MaterialFile): string {
  const entries = Object.entries(materials);
  const inner = entries.flatMap(([, entry]) => (entry.law === 'cell' ? Object.values(entry.regions) : []));
  const names = entries
    .filter(([name, entry]) => !inner.includes(name) && (entry.law !== 'linear' || entry.relative_permeability > 1))
    .map(([name]) => name);
  if (cell || names.length === 1) return cell?.material ?? names[0];
  return refuse(
    context,
    'materials',
    names.length > 0 ? `choose one with --material: ${names.join(', ')}.` : 'there is no magnetic material.',
  );
}

/** The greatest J that it can have, in T. */
function saturationOf(specimen: Specimen): number {
  if ('law' in specimen) return specimen.law.saturation;
  const { mesh, regions } = specimen.cell;
  const sum = regions.reduce(
    (total, { elements, material: { law } }) => total + (law.chi > 0 ? law.saturation * measureOf(mesh, elements) : 0),
    0,
  );
  return sum / measureOf(mesh) / specimen.share;
}

export const lossesOf = (
  backend: Backend,
  specimen: Specimen,
  points: readonly FluxPoint[],
  threads: number,
): Promise<PeriodicLoss[]> =>
  'law' in specimen
    ? during('Finding the losses', () => ladderLosses(backend, specimen.law, PLAIN, points))
    : cellLosses(backend, { specimen }, points, threads);

/** A range is written with few digits, and tables round. */
const SLACK = 1.02;

/** What of a point lies outside the range. */
function excursions({ frequency, bias }: FluxPoint, B: number, range: FittedRange = {}): string[] {
  const values = [
    ['frequency', frequency, range.frequency, 'Hz'],
    ['B', B, range.flux, 'T'],
    ['bias', Math.abs(bias), range.bias, 'A/m'],
  ] as const;
  return values.flatMap(([name, value, span, unit]) =>
    span && (value * SLACK < span[0] || value > span[1] * SLACK)
      ? `the ${name} is ${quantity(value, unit)}, and the fit covers ${span.map((end) => quantity(end, unit)).join(' to ')}`
      : [],
  );
}

function explain({ notify }: Context, name: string, specimen: Specimen): void {
  if ('law' in specimen && specimen.conductivity > 0)
    notify(
      `"${name}" is no composite, so it has no size and no eddy currents. For those, make it the grain of a cell.`,
    );
  if ('cell' in specimen && specimen.thickness)
    notify(`"${name}" is a sheet. The flux runs along it, and B and the losses are those of the steel alone.`);
  if (!('law' in specimen ? hasMemory(specimen.law) : remembers(specimen.cell)))
    notify(`Warning: "${name}" has no hysteresis, so only eddy currents count. mesoflux fit finds the rest from data.`);
}

/** The reader names the keys of a fit's tables, which a table of points does not have. */
async function pointsIn({ notify }: Context, file: string): Promise<FluxPoint[]> {
  const remedied = (text: string): string =>
    /\b(units|rows|columns|sheet|decimal) = /.test(text)
      ? `${text} --points takes no such keys: label each column with its name and unit, and keep only the rows to solve.`
      : text;
  return readPoints({ notify: (text) => notify(remedied(text)) }, file).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(remedied(error.message)) : error;
  });
}

export async function loss(file: string, options: LossOptions): Promise<LossResult[]> {
  const { onNotice: notify = () => undefined } = options;
  const threads = threadCount(options.threads);
  const context = { file, notify };
  const entry = readMaterialFile(context, options.set);
  const name = options.material ?? mainMaterial(context, entry);
  const points = await pointsIn(context, options.points);
  const highest = points.reduce((most, { frequency }) => Math.max(most, frequency), 0);
  const specimen = during('Setting up the material', () =>
    specimenOf(context, entry.materials, [options.material ? '--material' : 'materials', name], highest),
  );
  if ('law' in specimen && !(specimen.law.chi > 0))
    refuse(context, `materials.${name}`, 'it is not magnetic, and has no size, so it has no loss. Choose another.');
  const saturation = saturationOf(specimen);
  for (const { of, amplitude, place } of points)
    if (of === 'J' && amplitude >= saturation)
      throw new InputError(
        `${options.points}: ${place}: J = ${figure(amplitude)} T cannot be reached, since "${name}" saturates at ${figure(saturation)} T. Take the row out.`,
      );
  explain(context, name, specimen);
  warnOfUnusedByStudy(context, entry, name, options.set ?? {}, 'the loss depends only on the materials and --points.');

  const losses = await lossesOf(await loadBackend(entry.solver.backend), specimen, points, threads);
  const outside = points.map((point, k) => excursions(point, losses[k].B, specimen.range));
  const warn = (holds: (k: number) => boolean, what: string, detail?: (k: number) => string): void => {
    const rows = [...points.keys()].filter(holds);
    if (rows.length === 0) return;
    const first = `${points[rows[0]].place}${detail ? `: ${detail(rows[0])}` : ''}`;
    notify(`Warning: ${counted(rows.length, 'row')} of ${options.points} ${what}. The first is at ${first}.`);
  };
  warn((k) => Number.isNaN(totalOf(losses[k])), 'did not converge, and got no loss');
  warn((k) => losses[k].error > 2 * ACCURACY, 'did not settle fully; see the column estimated_error');
  warn(
    (k) => outside[k].length > 0,
    `lay outside the range that "${name}" was fitted on; see the column in_range`,
    (k) => outside[k].join('; '),
  );

  for (const material of 'law' in specimen ? [specimen] : specimen.cell.regions.map((region) => region.material)) {
    const { table, law } = material;
    if (!table) continue;
    // Between separate grains most of H drops across the gaps, so there the polarisation must tell.
    const isFar = (k: number): boolean =>
      'law' in specimen || specimen.thickness
        ? losses[k].H + Math.abs(points[k].bias) > FAR_PAST_A_TABLE * table.end
        : losses[k].B - MU_0 * losses[k].H > (saturation / law.saturation) * polarisationAt(law, table.end);
    warn(
      isFar,
      `went far past the B-H table of "${table.name}", where B is a guess`,
      (k) =>
        `H reaches ${figure(losses[k].H + Math.abs(points[k].bias), 3)} A/m, and the table ends at ${figure(table.end, 3)} A/m`,
    );
  }

  const { density, range } = specimen;
  const isBiased = points.some(({ bias }) => bias !== 0);
  return losses.map((result, k) => ({
    frequency_Hz: points[k].frequency,
    B_T: points[k].of === 'B' ? points[k].amplitude : result.B,
    H_A_per_m: result.H,
    loss_W_per_m3: totalOf(result),
    eddy_W_per_m3: result.eddy,
    hysteresis_W_per_m3: result.hysteresis,
    excess_W_per_m3: result.excess,
    ...(density ? { loss_W_per_kg: totalOf(result) / density } : {}),
    ...(isBiased ? { bias_A_per_m: points[k].bias } : {}),
    estimated_error: result.error,
    ...(range ? { in_range: Number(outside[k].length === 0) } : {}),
  }));
}
