import test from 'ava';
import { device, drawing, imbalance } from '../support/devices.js';
import { roundCell } from '../support/grid.js';
import {
  below,
  composite,
  near,
  peak,
  scratch,
  sine,
  solve,
  stoppedAt,
  worstError,
  writeScratch,
} from '../support/solve.js';

const KNEE = { law: 'table', file: writeScratch('knee.csv', 'H,B\n0,0\n2,1.2\n3,1.23\n100000,1.356\n') };
const RING = drawing(['.......', '.ccc...', '.cac.b.', '.ccc...', '.......'], undefined, 1);
const square = (amplitude) => ({ waveform: 'square', amplitude });

/** Ten turns and 1 Ω on a core that 5 V saturate in a fraction of a period. */
const choke = (drive, steps, materials = { c: KNEE }) =>
  device(
    RING,
    materials,
    { w: { kind: 'stranded', turns: 10, go: 'a', return: 'b', resistance: 1, ...drive } },
    { frequency: 300, steps_per_period: steps, integrator: 'bdf2' },
  );

test('under a voltage, the current of a saturating core does not pass U/R', async (t) => {
  // The time constant in saturation goes from a fifth of a step to several steps.
  for (const steps of [12, 21, 40, 67, 100, 250]) {
    const { globals } = await solve(choke({ voltage: square(5) }, steps));
    near(t, peak(globals['w.current_A']), 5, 4e-3);
    below(t, imbalance(globals), 1e-5);
  }
  const { globals } = await solve(choke({ voltage: sine(8) }, 30));
  below(t, peak(globals['w.current_A']), 8);
});

test('so it is with a composite core, and a resume at the knee changes nothing', async (t) => {
  const mesh = { shape: 'lamination', normal: 'z', size: 2, unit: 'um', fill: 0.9 };
  const source = choke({ voltage: square(5) }, 20, {
    iron: { ...KNEE, conductivity: 1e6 },
    c: { ...composite(roundCell(2, 1, 40)), mesh },
  });
  const { globals } = await solve(source);
  near(t, peak(globals['w.current_A']), 5, 4e-3);
  const knee = globals['w.current_A'].findIndex((current) => current > 4.5);
  const out = scratch();
  await solve(source, {}, { out, ...stoppedAt(knee) });
  below(t, worstError(globals, (await solve(source, {}, { out, resume: true })).globals), 1e-5);
});

test('under a rising current, the voltage does not change sign at the knee', async (t) => {
  const { globals } = await solve(choke({ current: { waveform: 'triangle', amplitude: 1e-3 }, resistance: 0 }, 40));
  t.true(globals['w.voltage_V'].slice(1, 11).every((voltage) => voltage > 0));
  below(t, globals['w.voltage_V'][10], 0.01 * peak(globals['w.voltage_V']), 'the voltage in saturation');
});

test('a knee that the steps resolve keeps the second order', async (t) => {
  const soft = { c: { law: 'frohlich-kennelly', relative_permeability: 100, saturation: 1.5 } };
  const ends = [];
  for (const steps of [80, 160, 1280])
    ends.push(
      (await solve(choke({ voltage: sine(4) }, steps, soft), { 'time.periods': 0.4 })).globals['w.current_A'].at(-1),
    );
  t.true(Math.log2((ends[0] - ends[2]) / (ends[1] - ends[2])) > 1.8);
});
