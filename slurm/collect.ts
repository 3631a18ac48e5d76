import { join } from 'node:path';
import { csvRow } from '../src/output/csv.js';
import { largestDifference } from '../src/output/comparison.js';
import { replaceFile } from '../src/output/disk.js';
import { readRecord } from '../src/output/result-folder.js';
import { planIn } from './campaign-plan.js';
import { campaignStatus } from './campaign.js';
import { scalingReport } from './scaling-report.js';
import { COLUMNS, scalingRows, type Outcome, type ScalingRow } from './scaling.js';

export interface Collection {
  readonly rows: readonly ScalingRow[];
  /** The runs of a strong study that did not give the first one's answer. */
  readonly disagreeing: readonly string[];
  readonly verdict: string;
}

/** Between rank counts, at full order. */
const AGREEMENT = 1e-6;

/** Writes scaling.csv, scaling.svg and report.html from the runs that are complete so far. */
export async function collectCampaign(out: string): Promise<Collection> {
  const plan = planIn(out);
  const runs = await campaignStatus(out);
  const first = runs.find(({ state }) => state === 'complete');
  const disagreeing: string[] = [];
  const outcomes = runs.map(({ ranks, folder, state }): Outcome => {
    const record = state === 'complete' ? readRecord(join(out, folder)) : undefined;
    if (!record || !first || plan.kind === 'weak') return { ranks, state, record };
    const difference = largestDifference(join(out, first.folder), join(out, folder));
    // Two reduced runs may lie on either side of full order.
    const { solver } = record.case as { solver: { reduction_tolerance: number; tolerance: number } };
    if (!(difference <= Math.max(AGREEMENT, 10 * solver.tolerance, 2 * solver.reduction_tolerance)))
      disagreeing.push(folder);
    return { ranks, state, record, difference };
  });

  const rows = scalingRows(outcomes);
  const complete = `${runs.filter(({ state }) => state === 'complete').length} of ${runs.length} runs are complete.`;
  const answers =
    disagreeing.length > 0
      ? `The answer of ${disagreeing.join(', ')} differs from that of ${first?.folder}.`
      : 'They all gave the same answer.';
  const verdict = first && plan.kind === 'strong' ? `${complete} ${answers}` : complete;
  const fields = (row: ScalingRow): string[] => COLUMNS.map((column) => String(row[column] ?? ''));
  replaceFile(join(out, 'scaling.csv'), [COLUMNS, ...rows.map(fields)].map(csvRow).join(''));
  const { svg, html } = await scalingReport(plan, rows, verdict);
  replaceFile(join(out, 'scaling.svg'), svg);
  replaceFile(join(out, 'report.html'), html);
  return { rows, disagreeing, verdict };
}
