import test from 'ava';
import { imbalance } from '../support/devices.js';
import { LOSSY, lossyDevice, sample } from '../support/hysteretic.js';
import { below, sine, solve, stoppedAt, worstError } from '../support/solve.js';

test('the work done in a period becomes heat, as the step shrinks', async (t) => {
  const gaps = [];
  for (const steps of [50, 200]) {
    const time = { frequency: 2000, steps_per_period: steps, periods: 3 };
    const { globals, record } = await solve(
      sample('stack', { flux: sine([1, 0.4, 0], { phase_deg: [0, 90, 0] }) }, time, LOSSY),
    );
    const work = globals.magnetic_W_per_m3.slice(-steps).reduce((sum, power) => sum + power) / steps;
    const { hysteresis, excess } = record.last_period.losses.cell.W_per_m3;
    gaps.push(Math.abs(work / (hysteresis + excess) - 1));
  }
  t.true(gaps[1] < 0.01 && gaps[1] < gaps[0] / 2, `${gaps}`);
});

for (const [name, drive, set] of [
  ['a current', undefined, {}],
  ['a voltage and BDF2', { voltage: sine(5000) }, { 'time.integrator': 'bdf2' }],
  ['static cells', undefined, { 'solver.cell_model': 'static', 'time.integrator': 'bdf2' }],
  [
    "the paper's scheme",
    undefined,
    { 'solver.scheme': 'paper', 'solver.paper': { residual: 1e-7, increment: 1e-10, powers: 0 } },
  ],
]) {
  test(`with ${name}, a hysteretic device resumes on other ranks as if unbroken`, async (t) => {
    const source = lossyDevice(drive, { steps_per_period: 12 });
    const { globals, record } = await solve(source, set);
    if (name !== 'static cells') below(t, imbalance(globals), 1e-5);
    for (const region of 'pqf') t.true(record.last_period.losses[region].W.hysteresis > 0);
    t.false('a.hysteresis_W' in globals);
    const { out } = await solve(source, set, stoppedAt(5));
    below(t, worstError(globals, (await solve(source, set, { out, resume: true, threads: 2 })).globals), 1e-5);
    if (name === "the paper's scheme") below(t, worstError((await solve(source)).globals, globals), 1e-5);
  });
}
