import test from 'ava';
import { loadCase } from '../../src/case/load.js';
import { cellFactory } from '../../src/cell/factory.js';
import { loadBackend } from '../../src/fem/backend.js';
import { Divergence } from '../../src/fem/step/newton.js';
import { cellsOf, columnsOf } from '../../src/macro/model.js';
import { simulationOf } from '../../src/macro/subject.js';
import { timeLoop } from '../../src/macro/time-loop.js';
import { device, drawing, imbalance } from '../support/devices.js';
import { roundCell } from '../support/grid.js';
import {
  below,
  cellCase,
  composite,
  IRON,
  near,
  sine,
  solve,
  worstError,
  writeCase,
  writeScratch,
} from '../support/solve.js';

const LINEAR = { conductivity: 1e7, relative_permeability: 300 };
const table = (rows, more) => ({
  waveform: 'table',
  file: writeScratch('wave.csv', rows.map((row) => `${row}\n`).join('')),
  ...more,
});

/** Hx of a cell against time, in periods of five steps. */
async function sampled(field, periods = 1) {
  const { globals, record } = await solve(
    cellCase(roundCell(2, 1, 40), LINEAR, field, { frequency: 1, steps_per_period: 5, periods }),
  );
  if (record.steps !== globals.time_s.length - 1) throw new Error('the count of steps is wrong');
  return globals.time_s
    .slice(1)
    .map((time, n) => [time, globals.Hx_A_per_m[n + 1]].map((value) => Number(value.toFixed(9))).join(':'))
    .join(' ');
}

test('steps land on corners, and a jump belongs to the step after it', async (t) => {
  const wave = (waveform, more) => ({ waveform, amplitude: [10, 0], ...more });
  t.is(await sampled(wave('triangle')), '0.2:8 0.25:10 0.4:4 0.6:-4 0.75:-10 0.8:-8 1:0');
  t.is(await sampled(wave('triangle', { phase_deg: 90, offset: [1, 0] })), '0.2:3 0.4:-5 0.5:-9 0.6:-5 0.8:3 1:11');
  t.is(await sampled(wave('square'), 1.2), '0.2:10 0.4:10 0.5:10 0.6:-10 0.8:-10 1:-10 1.2:10');
  t.is(await sampled(wave('square', { phase_deg: -36 })), '0.1:-10 0.2:10 0.4:10 0.6:10 0.8:-10 1:-10');
  t.is(await sampled(wave('pwm', { duty: 0.3 })), '0.2:10 0.3:10 0.4:-10 0.6:-10 0.8:-10 1:-10');
  t.is(
    await sampled(wave('pwm', { pulses: 2, modulation: 0.6 })),
    '0.05:-10 0.2:10 0.4:10 0.45:10 0.6:-10 0.7:-10 0.8:10 1:-10',
  );
  // Within a millionth of a step of the grid, a corner adds no row.
  t.is(await sampled(wave('pwm', { duty: 0.4 + 1e-7 })), '0.2:10 0.4:10 0.6:-10 0.8:-10 1:-10');
  t.is((await sampled(wave('pwm', { duty: 0.4 + 3e-7 }))).split(' ').length, 6);
});

test('a table holds its last value, unless it spans one period or is told to repeat', async (t) => {
  const rows = [
    [0, 0],
    [0.15, 3],
    [0.3, 6],
    [0.3, 2],
    [0.5, 0],
  ];
  t.is(await sampled(table(rows, { amplitude: [2, 0] })), '0.2:8 0.3:12 0.4:2 0.5:0 0.6:0 0.8:0 1:0');
  t.is(await sampled(table(rows, { amplitude: [1, 0], repeat: true })), '0.2:4 0.3:6 0.4:1 0.5:0 0.6:2 0.8:6 1:0');
  t.is(
    await sampled(
      table([
        [0, 0, 0],
        [0.4, 4, 1],
        [1, 1, 0],
      ]),
      1.4,
    ),
    '0.2:2 0.4:4 0.6:3 0.8:2 1:1 1.2:2 1.4:4',
  );
});

const MESH = drawing(['........', '.a.pq.b.', '........']);
const inductor = (drive, time, iron = IRON) =>
  device(
    MESH,
    { iron, q: iron, p: composite(roundCell(2, 2, 40)) },
    { w: { kind: 'stranded', turns: 10, go: 'b', return: 'a', resistance: 5, ...drive } },
    time,
  );

test('a step that fails is retried in halves, which write no rows', async (t) => {
  const source = inductor({ current: sine(100) }, { steps_per_period: 4 });
  const { globals, record } = await solve(source, { 'solver.max_iterations': 6 });
  t.true(record.halved_steps > 0);
  t.deepEqual(globals.time_s, (await solve(source)).globals.time_s);
  below(t, imbalance(globals), 1e-5);
});

test('halves are the steps of a grid twice as fine, and the failed step leaves no trace', async (t) => {
  const source = (steps) => inductor({ voltage: sine(5000) }, { steps_per_period: steps, integrator: 'bdf2' });
  const { model } = await loadCase({ file: writeCase(source(6)) });
  const cells = cellsOf(model);
  const make = await cellFactory({ model: cells[0].cell, dim: 2, settings: model.settings, lone: false });
  const simulation = simulationOf(model, await loadBackend('auto'), make(cells.length));
  const solveStep = simulation.solve.bind(simulation);
  simulation.solve = async (time, stride, tolerance) => {
    const history = await solveStep(time, stride, tolerance);
    if (stride.dt === model.time.dt) throw new Divergence('it is refused', 0);
    return history;
  };
  const { globals } = await solve(source(12));
  const loss = columnsOf(model).indexOf('p.joule_W');
  for await (const { step, values } of timeLoop(simulation, model))
    near(t, values[loss], globals['p.joule_W'][2 * step], 1e-4);
});

test("the start does not hide an inductor's slow offset", async (t) => {
  // Switched on at zero voltage, the current starts wholly positive, and takes hundreds of periods to centre.
  const drive = { voltage: sine(10), resistance: 0.05 };
  const { record } = await solve(inductor(drive, { steps_per_period: 8, periods: 30, until_periodic: 0.01 }, LINEAR));
  t.like(record, { steps: 240, periodic: { reached: false } });
  t.true(record.periodic.distance > 0.3);
});

test('a repeating table may end on its jump, or leave it implied', async (t) => {
  const run = async (...more) =>
    (
      await solve(
        inductor({ current: table([[0, 0], [1e-5, 5], ...more]) }, { periods: 1.5, integrator: 'bdf2' }, LINEAR),
      )
    ).globals;
  below(t, worstError(await run(), await run([1e-5, 0])), 1e-12);
});

test("a static cell's step is halved when its dynamic twin fails", async (t) => {
  // A sheet's static field is uniform, so only the twin needs iterations.
  const source = cellCase(roundCell(2, 1, 40), IRON, sine([0, 2e4]), {
    steps_per_period: 4,
    periods: 0.25,
    frequency: 1e6,
  });
  const set = {
    'materials.composite.mesh': { shape: 'lamination', dimension: 2, normal: 'x', size: 100, unit: 'um', fill: 0.9 },
    'solver.cell_model': 'static',
  };
  const iterations = (await solve(source, { ...set, 'solver.cell_model': 'dynamic' })).record.macro_iterations;
  t.is((await solve(source, { ...set, 'solver.max_iterations': iterations - 1 })).record.halved_steps, 1);
});
