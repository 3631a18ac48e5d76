import { writeFileSync } from 'node:fs';
import { compare } from '../../src/index.js';
import { readGlobals, timesOf } from '../../src/output/comparison.js';
import { figure, quantity } from '../../src/output/figures.js';
import { lineChart, renderSvg, type Curve } from '../../src/output/plot.js';
import { markdownTable } from '../measure.js';
import { resultFile } from '../page.js';
import { percent, solved } from './queue.js';

const SIGMA = 1e8;

async function both(
  mur: number,
  frequency: number,
): Promise<{ ratio: number; error: number; depth: number; curves: Curve[] }> {
  const set = {
    'materials.iron': { conductivity: SIGMA, relative_permeability: mur },
    'materials.powder.mesh.fill': Math.PI * 0.4 ** 2,
    'cell.field': { waveform: 'sine', amplitude: [0, 1000] },
    'time.frequency': frequency,
    output: {},
  };
  const runs = await Promise.all(
    ['dynamic', 'static'].map((model) => solved('ready-cell', { ...set, 'solver.cell_model': model })),
  );
  const curves = runs.map(({ out }, style) => {
    const globals = readGlobals(out);
    return { name: ['dynamic', 'static'][style], style, x: timesOf(globals), y: globals.get('By_T') ?? [] };
  });
  const depth = 1 / Math.sqrt(Math.PI * frequency * SIGMA * mur * 4e-7 * Math.PI);
  return {
    ratio: runs[0].record.last_period.eddy_to_magnetic.cell,
    error: (await compare(runs[0].out, runs[1].out)).errors.By_T,
    depth,
    curves,
  };
}

export async function staticCells(): Promise<string> {
  const examples = await Promise.all(
    [
      [1e4, 1e4],
      [1, 1e8],
    ].map(async ([mur, frequency]) => ({ mur, frequency, ...(await both(mur, frequency)) })),
  );
  // The same skin depths for each permeability, from 160 µm to 5 µm.
  const sweeps = await Promise.all(
    [1, 10, 100, 1e4].map(async (mur) => ({
      mur,
      points: await Promise.all([1e5, 1e6, 1e7, 1e8].map((product) => both(mur, product / mur))),
    })),
  );
  const sweep = lineChart(
    sweeps.map(({ mur, points }) => ({
      name: `μr = ${mur}`,
      x: points.map(({ ratio }) => ratio),
      y: points.map(({ error }) => error),
    })),
    { title: 'P_eddy/P_mag', log: true },
    { title: 'Error in B of the static cell', log: true },
    { point: true },
  );
  const charts = examples.map(({ mur, frequency, curves }) => ({
    ...lineChart(curves, { title: 'Time', unit: 's' }, { title: 'B', unit: 'T' }),
    title: `μr = ${mur} at ${quantity(frequency, 'Hz')}`,
  }));
  const resolve = { scale: { color: 'independent', strokeDash: 'independent' } };
  writeFileSync(
    resultFile('static-cells.svg'),
    await renderSvg({ columns: 2, concat: [...charts, { ...sweep, title: 'The sweep' }], resolve } as never),
  );
  const quotients = sweeps.flatMap(({ points }) => points.map(({ ratio, error }) => error / ratio));
  const rows = examples.map(({ mur, frequency, depth, ratio, error }) => [
    String(mur),
    quantity(frequency, 'Hz'),
    quantity(depth, 'm', 2),
    figure(ratio, 2),
    percent(error),
  ]);
  return `The paper's two examples: a disc of radius 40 µm with σ = 1e8 S/m, in a cell of 100 µm. They have one skin depth, yet a static cell serves only the first.

${markdownTable(['μr', 'Frequency', 'Skin depth', 'P_eddy/P_mag', 'Error in B of the static cell'], rows)}

![B of dynamic and static cells, and the error against the ratio of the powers](static-cells.svg)

The sweep takes skin depths from 160 µm to 5 µm at each permeability. Over all its ${quotients.length} points the error is ${figure(Math.min(...quotients), 2)} to ${figure(Math.max(...quotients), 2)} times P_eddy/P_mag.
The largest quotient is that of the second example: where eddy currents shield a non-magnetic grain, its loss falls again while B stays wrong.`;
}
