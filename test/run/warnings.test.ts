import test from 'ava';
import { device, drawing } from '../support/devices.js';
import { roundCell } from '../support/grid.js';
import { cellCase, near, scratch, sine, solve, stoppedAt, writeScratch } from '../support/solve.js';

const LINEAR = { conductivity: 1e7, relative_permeability: 1000 };
const SHEET = { shape: 'lamination', dimension: 2, normal: 'y', size: 50, unit: 'um', fill: 0.9 };
const inSheet = (iron, field, time) =>
  solve(cellCase(roundCell(2, 1, 40), iron, field, { steps_per_period: 40, integrator: 'bdf2', ...time }), {
    'materials.composite.mesh': SHEET,
  });
const saying = ({ record }, pattern) => record.warnings.find((warning) => pattern.test(warning));
const lossOf = ({ record }) => record.last_period.mean.joule_W_per_m3;

test('a mean loss that is 3 % from the periodic one warns, and a settled one does not', async (t) => {
  const fields = [
    sine([1, 0]),
    sine([1, 0], { phase_deg: 90 }),
    { waveform: 'triangle', amplitude: [1, 0], offset: [20, 0] },
    { waveform: 'pwm', amplitude: [1, 0], duty: 0.3 },
  ];
  let transients = 0;
  for (const field of fields) {
    for (const frequency of [3e4, 5e5]) {
      const settled = await inSheet(LINEAR, field, { frequency, periods: 25 });
      t.falsy(saying(settled, /transient/));
      for (const periods of [1, 2, 5]) {
        const run = await inSheet(LINEAR, field, { frequency, periods });
        if (Math.abs(lossOf(run) / lossOf(settled) - 1) < 0.03) continue;
        transients++;
        t.truthy(saying(run, /transient/), `${field.waveform} at ${frequency} Hz, ${periods} period(s)`);
      }
    }
  }
  t.true(transients >= 10);
  t.falsy(saying(await inSheet(LINEAR, fields[0], { frequency: 300, periods: 1 }), /transient/));
  // A period is no whole number of these steps.
  const uneven = { frequency: 3e4, steps_per_period: undefined, periods: undefined, end: 1e-4, steps: 70 };
  t.falsy(saying(await inSheet(LINEAR, fields[0], uneven), /transient/));
});

const RING = drawing(['.......', '.ccc...', '.cac.b.', '.ccc...', '.......'], undefined, 3);
const choke = (drive, materials, time) =>
  device(
    RING,
    materials,
    { w: { kind: 'stranded', turns: 10, go: 'a', return: 'b', resistance: 0.5, ...drive } },
    time,
  );

test("an inductor's slow offset warns with its size, also after a resume", async (t) => {
  // The time constant is thousands of periods. From zero voltage, the current starts off centre by its amplitude.
  const source = (phase_deg) =>
    choke(
      { voltage: sine(10, { phase_deg }) },
      { c: { relative_permeability: 1000 } },
      { steps_per_period: 100, periods: 3, integrator: 'bdf2' },
    );
  const out = scratch();
  await solve(source(0), {}, { out, ...stoppedAt(290) });
  const run = await solve(source(0), {}, { out, resume: true });
  const offset = Number(/yet to move by about (\S+) A/.exec(saying(run, /transient/))[1]);
  near(t, offset, run.record.last_period.peak_current['w.current_A'] / 2, 0.05);
  t.falsy(saying(await solve(source(90)), /transient/));
});

test('a mean voltage on a coil with no resistance has no periodic state', async (t) => {
  const run = (duty) =>
    solve(
      choke(
        { voltage: { waveform: 'pwm', amplitude: 2, duty }, resistance: 0 },
        { c: { relative_permeability: 1000 } },
        { periods: 3 },
      ),
    );
  t.regex(saying(await run(0.505), /transient/), /mean voltage of 0.02 V/);
  t.falsy(saying(await run(0.5), /transient/));
});

const SHORT = { law: 'table', file: writeScratch('short.csv', 'H,B\n0,0\n100,1\n200,1.25\n500,1.4\n') };
const reached = (run) =>
  Number(/"\w+" reached H = (\S+) A\/m, but its B-H table ends at 500 A/.exec(saying(run, /table/))[1]);

test('a field far past a B-H table warns with the H that it reached, in a device and in a grain', async (t) => {
  const ring = (amplitude) => choke({ current: sine(amplitude) }, { c: SHORT }, { periods: 0.5 });
  // The four legs, of 0.1 mm each, take the 20 ampere-turns, and the inner corners more than their share.
  const out = scratch();
  await solve(ring(2), {}, { out, ...stoppedAt(7) });
  const H = reached(await solve(ring(2), {}, { out, resume: true }));
  t.true(H > 5e4 && H < 1.5e5, `${H}`);
  t.falsy(saying(await solve(ring(0.02)), /table/));

  const iron = { ...SHORT, conductivity: 1e6 };
  near(t, reached(await inSheet(iron, sine([3e4, 0]), { frequency: 50, periods: 0.5 })), 3e4, 0.02);
  // In separate grains the same H leaves the iron far below its knee.
  const grains = cellCase(roundCell(2, 1, 40), iron, sine([3e4, 0]), { frequency: 50, periods: 0.5 });
  t.falsy(saying(await solve(grains), /table/));
});
