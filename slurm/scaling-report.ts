import { escapeHtml, htmlPage, htmlTable } from '../src/output/html.js';
import { renderSvg, type Chart } from '../src/output/plot.js';
import type { Plan } from './campaign-plan.js';
import { COLUMNS, type ScalingRow } from './scaling.js';

type Panel = Extract<Chart, { concat: unknown }>['concat'][number];

const [MEASURED, PROJECTED, IDEAL] = ['measured', 'projection: critical path', 'ideal'];

function chartOf(all: readonly ScalingRow[]): Chart {
  const rows = all.filter(({ repeats }) => repeats > 0);
  const ticks = rows.map(({ ranks }) => ranks);
  const measured = rows.some(({ oversubscribed }) => oversubscribed) ? `${MEASURED}, oversubscribed` : MEASURED;
  const color = {
    field: 'series',
    title: null,
    scale: { domain: [measured, PROJECTED, IDEAL], range: ['#1f5fa8', '#e07b1a', '#999'] },
  };
  const size = { width: 260, height: 200 };
  const lines = (
    title: string,
    type: 'log' | 'linear',
    series: Record<string, (row: ScalingRow) => number | undefined>,
  ): Panel => ({
    ...size,
    data: {
      values: rows.flatMap((row) =>
        Object.entries(series).map(([name, of]) => ({ ranks: row.ranks, series: name, value: of(row) })),
      ),
    },
    mark: { type: 'line', point: true },
    encoding: {
      x: {
        field: 'ranks',
        type: 'quantitative',
        scale: { type: 'log', base: 2, nice: false },
        axis: { values: ticks },
      },
      y: { field: 'value', type: 'quantitative', title, scale: { type } },
      color,
    },
  });
  const parts = { cells_s: 'cells', macro_s: 'macro solve', waiting_s: 'waiting', setup_s: 'set-up and output' };
  const split: Panel = {
    ...size,
    data: {
      values: rows.flatMap((row) =>
        Object.entries(parts).map(([key, part]) => ({ ranks: row.ranks, part, value: row[key as keyof typeof parts] })),
      ),
    },
    mark: 'bar',
    encoding: {
      x: { field: 'ranks', type: 'ordinal', axis: { labelAngle: 0 } },
      y: {
        field: 'value',
        type: 'quantitative',
        stack: 'normalize',
        title: "share of a cell rank's wall time",
      },
      fill: { field: 'part', title: null, scale: { scheme: 'set2' } },
    },
  };
  return {
    columns: 3,
    concat: [
      lines('time (s)', 'log', { [measured]: (row) => row.wall_s, [PROJECTED]: (row) => row.projected_s }),
      lines('speed-up', 'log', {
        [measured]: (row) => row.speedup,
        [PROJECTED]: (row) => row.projected_speedup,
        [IDEAL]: (row) => (row.ranks - 1) / (ticks[0] - 1),
      }),
      lines('efficiency', 'linear', {
        [measured]: (row) => row.efficiency,
        [PROJECTED]: (row) => row.projected_efficiency,
        [IDEAL]: () => 1,
      }),
      lines('load imbalance (slowest / mean − 1)', 'linear', { [measured]: (row) => row.imbalance }),
      split,
    ],
  };
}

/** The plots as SVG, and a page that holds them with the table. */
export async function scalingReport(
  plan: Plan,
  rows: readonly ScalingRow[],
  verdict: string,
): Promise<{ svg: string; html: string }> {
  const svg = await renderSvg(chartOf(rows));
  const notes = [
    verdict,
    'Speed-up compares cells per second with the smallest run. Efficiency is that per cell rank.',
    "The projection is the time loop's critical path: rank 0's CPU time, plus that of the slowest rank in each exchange. " +
      'It leaves out set-up, the network and contention for memory.',
    rows.some(({ oversubscribed }) => oversubscribed)
      ? 'Oversubscribed runs had more ranks than cores, so their wall times say little of a cluster.'
      : '',
  ];
  const table = htmlTable(
    COLUMNS,
    rows.map((row) => COLUMNS.map((column) => row[column])),
  );
  const body = [svg, table, ...notes.filter(Boolean).map((note) => `<p>${escapeHtml(note)}</p>`)];
  return { svg, html: htmlPage(`${plan.name}: ${plan.kind} scaling`, body.join('\n')) };
}
