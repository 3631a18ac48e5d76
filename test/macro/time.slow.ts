import test from 'ava';
import { device, drawing, imbalance } from '../support/devices.js';
import { roundCell } from '../support/grid.js';
import {
  below,
  cellCase,
  composite,
  errorOf,
  IRON,
  near,
  scratch,
  sine,
  solve,
  stoppedAt,
  worstError,
  writeScratch,
} from '../support/solve.js';

const LINEAR = { conductivity: 1e7, relative_permeability: 300 };
const table = (rows, more) => ({
  waveform: 'table',
  file: writeScratch('wave.csv', rows.map((row) => `${row}\n`).join('')),
  ...more,
});

for (const [name, iron] of Object.entries({ linear: LINEAR, saturating: IRON })) {
  test(`BDF2 is of second order in a ${name} cell, also with corners off the grid`, async (t) => {
    for (const field of [sine([1e5, 5e4]), { waveform: 'triangle', amplitude: [1e5, 5e4], phase_deg: 3.75 }]) {
      // The triangle starts with a jump, and on each of these grids its corner lies a third of the way through a step.
      const ends = [];
      for (const steps of [64, 256, 4096]) {
        const { globals } = await solve(
          cellCase(roundCell(2, 1, 40), iron, field, {
            frequency: 1e6,
            steps_per_period: steps,
            periods: 0.375,
            integrator: 'bdf2',
          }),
          { 'solver.tolerance': 1e-10 },
        );
        ends.push(globals.joule_W_per_m3.at(-1));
      }
      const errors = ends.map((loss) => Math.abs(loss / ends[2] - 1));
      const order = Math.log2(errors[0] / errors[1]) / 2;
      t.true(order > 1.85 && errors[1] < 2e-3, `${field.waveform}: order ${order}, error ${errors[1]}`);
    }
  });
}

const MESH = drawing(['........', '.a.pq.b.', '........']);
const inductor = (drive, time, iron = IRON) =>
  device(
    MESH,
    { iron, q: iron, p: composite(roundCell(2, 2, 40)) },
    { w: { kind: 'stranded', turns: 10, go: 'b', return: 'a', resistance: 5, ...drive } },
    time,
  );

test('power balances under every drive, with both integrators', async (t) => {
  for (const integrator of ['backward-euler', 'bdf2']) {
    for (const [key, amplitude] of Object.entries({ current: 20, voltage: 5000 })) {
      const waves = ['sine', 'triangle', 'square'].map((waveform) => ({
        waveform,
        amplitude,
        phase_deg: 20,
        offset: amplitude / 3,
      }));
      waves.push(
        { waveform: 'pwm', amplitude, pulses: 3, modulation: 0.8 },
        table(
          [
            [0, 0],
            [3e-6, 1],
            [1e-5, -1],
          ],
          { amplitude },
        ),
      );
      for (const wave of waves)
        below(
          t,
          imbalance((await solve(inductor({ [key]: wave }, { integrator }))).globals),
          1e-5,
          `${key} ${wave.waveform}`,
        );
    }
  }
});

test('a run stops once it is periodic, however slow the drift, and resumes to the same end', async (t) => {
  // The time constant is ten periods, so one period differs little from the last long before the end.
  const drive = {
    voltage: { waveform: 'pwm', amplitude: 10, offset: 10, duty: 0.3 },
    resistance: 0,
    series_resistance: 4,
  };
  const source = inductor(drive, { steps_per_period: 8, periods: 500, until_periodic: 1e-3 }, LINEAR);
  const { record, globals } = await solve(source);
  t.like(record, { status: 'complete', periodic: { reached: true } });
  t.true(record.steps % 9 === 0 && record.steps > 400 && record.steps < 2000, `${record.steps} steps`);
  const long = await solve(source, { 'time.until_periodic': undefined, 'time.periods': 300 });
  below(t, errorOf(long.globals['w.current_A'].slice(-9), globals['w.current_A'].slice(-9)), 1e-3);
  near(t, record.last_period.mean['p.joule_W'], long.record.last_period.mean['p.joule_W'], 1e-3);

  const out = scratch();
  await solve(source, {}, { out, ...stoppedAt(record.steps - 13) });
  for (const again of [1, 2])
    below(t, worstError(globals, (await solve(source, {}, { out, resume: true })).globals), 1e-8, `resume ${again}`);
  const short = await solve(source, { 'time.periods': 5 });
  t.like(short.record, { status: 'complete', periodic: { reached: false } });
  t.regex(short.record.warnings.at(-1), /ended before it was periodic/);
});

test('rounded times of a table add no slivers, and true slivers leave the voltage exact', async (t) => {
  const samples = (write) =>
    table(Array.from({ length: 25 }, (_, k) => [write(k / 2.4e6, k), 20 * Math.sin((Math.PI * k) / 12)]));
  const run = (current, set) => solve(inductor({ current }, { steps_per_period: 24, integrator: 'bdf2' }), set);
  const exact = await run(samples((time) => time));
  for (const write of [(time) => time.toPrecision(6), (time) => time.toFixed(9)])
    below(t, worstError(exact.globals, (await run(samples(write))).globals), 1e-6);

  const slivers = samples((time, k) => time + (k % 24 === 0 ? 0 : (-1) ** k * 10 ** (-12 + (k % 3))));
  const [tight, loose] = [
    await run(slivers, { 'solver.tolerance': 1e-10 }),
    await run(slivers, { 'solver.tolerance': 1e-5 }),
  ];
  t.is(loose.record.steps, 47);
  below(t, errorOf(tight.globals['w.voltage_V'], loose.globals['w.voltage_V']), 1e-3);
});
