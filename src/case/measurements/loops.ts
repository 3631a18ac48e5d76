import { counted, figure, peakOf, quantity } from '../../output/figures.js';
import type { LoopsFile } from '../schema/fit.js';
import { pickRows } from '../tables/picking.js';
import { recordsOf, refuseRow } from '../tables/records.js';
import type { Sheet } from '../tables/sheet.js';
import { fluxOf, MOST_FLUX, rolesOf, type Reading } from './columns.js';
import { swingOf, workOf } from './cycles.js';
import { EXAMPLE, LoopTable } from './loop-table.js';
import { roleOf } from './roles.js';
import type { MeasuredLoop } from './types.js';
import { samplesOf } from './waveforms.js';

export function loopsOf(sheet: Sheet, keys: LoopsFile): Reading<MeasuredLoop[]> {
  const all = recordsOf(sheet, (label) => roleOf(label) !== undefined);
  const samples = new Set([...samplesOf(all, 'B'), ...samplesOf(all, 'H')]);
  // A loop's peak may stand beside each of its points.
  const isPeak = (k: number): boolean =>
    /max|peak|pk|ampl/i.test(all.labels[k].name) &&
    all.labels.some((label, j) => j !== k && roleOf(label) === roleOf(all.labels[k]));
  const roles = rolesOf(all, keys.columns, roleOf, ['B', 'J']).map((role, k) =>
    samples.has(k) ? 'sample' : !keys.columns && isPeak(k) ? undefined : role,
  );
  const records = pickRows(all, keys.rows, roles);
  const table = new LoopTable(records, roles, keys);
  const found = samples.size > 0 ? table.inRows() : table.inColumns();
  const { file } = records;
  const backwards = found.filter((loop) => workOf(loop) < 0);
  const result = found.map(({ row, frequency, ...loop }): MeasuredLoop => {
    const [H, B] = [peakOf(loop.H), peakOf(loop.B)];
    if (!(
      B < 3.5 &&
      swingOf(loop.B) < 2 * MOST_FLUX + 2 * fluxOf(0, H) &&
      B > 0.9 * fluxOf(0, H) &&
      B < 2e6 * fluxOf(0, H)
    ))
      refuseRow(
        records,
        row,
        `the loop that starts here reaches ${figure(B)} T at ${figure(H)} A/m, as no magnetic material does. Mend it, or say what the columns hold, as in ${EXAMPLE}.`,
      );
    const mean = loop.B.reduce((a, b) => a + b) / loop.B.length;
    if (loop.H.reduce((sum, value, n) => sum + value * (loop.B[n] - mean), 0) < 0)
      refuseRow(records, row, 'B falls as H rises in the loop that starts here. Change the sign of one of them.');
    const turned = workOf(loop) < 0 ? { H: loop.H.toReversed(), B: loop.B.toReversed() } : loop;
    return frequency ? { ...turned, frequency } : turned;
  });
  if (backwards.length > 0)
    table.warnings.push(
      `${file}, line ${records.rows[backwards[0].row].line}: this loop runs clockwise, and would give out energy. ${counted(backwards.length, 'such loop')} read backwards.`,
    );
  const frequencies = [
    ...new Set(result.map(({ frequency }) => (frequency ? quantity(frequency, 'Hz') : 'no frequency, so static'))),
  ];
  const extent = `${counted(result.length, 'loop')} up to ${quantity(peakOf(result.map(({ B }) => peakOf(B))), 'T')}, with ${frequencies.length > 4 ? `${frequencies.length} frequencies` : frequencies.join(', ')}`;
  return { result, file, notes: [records.format, ...table.notes, extent], warnings: table.warnings };
}
