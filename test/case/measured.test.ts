import test from 'ava';
import { loadDrive, loadField } from '../../src/case/drives.js';
import { cornersOf, valueAt } from '../../src/drives/waveform.js';
import { roundCell } from '../support/grid.js';
import { below, cellCase, sine, solve, writeScratch } from '../support/solve.js';

const T = 1e-4;
const CLOCK = { frequency: 1 / T, dt: T / 100, end: 4 * T };

// Shapes over the count of periods.
const SINE = (x) => Math.sin(2 * Math.PI * x);
const COSINE = (x) => SINE(x + 0.25);
const share = (x) => x - Math.floor(x);
const TRIANGLE = (x) => 2 * Math.min(share(x) / 0.3, (1 - share(x)) / 0.7) - 1;
const RIPPLE = (x) => SINE(x) + 0.05 * TRIANGLE(20 * x);
const PWM = (x) => Math.max(-1, Math.min(1, 100 * (TRIANGLE(5 * x) - 0.5 * SINE(x) + 0.2)));

/** Normal numbers that are the same in each run. */
function normal(seed = 1) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

function noisy(shape, rms, step = 0.01, memory = 0) {
  const draw = normal();
  let noise = 0;
  return (x) => {
    noise = memory * noise + Math.sqrt(1 - memory ** 2) * rms * draw();
    return step ? step * Math.round((shape(x) + noise) / step) : shape(x) + noise;
  };
}

const saved = (shape, rows, { perPeriod = 200, from = 0, digits = 10, period = T } = {}) =>
  Array.from({ length: rows }, (_, n) => from + n / perPeriod)
    .map((x) => `${(x * period).toPrecision(digits)},${shape(x)}\n`)
    .join('');

function load(content, keys = {}, { unit = 'A', clock = CLOCK } = {}) {
  const notices = [];
  const entry = { waveform: 'table', file: writeScratch('i.csv', content), amplitude: 1, offset: 0, ...keys };
  const wave = loadDrive({ file: 'case.toml', notify: (text) => notices.push(text) }, 'i', entry, clock, unit);
  return { wave, warnings: notices.filter((text) => text.startsWith('Warning: ')).join('\n') };
}

const overRun = (term, count = 997) => Array.from({ length: count }, (_, n) => term((4 * (n + 0.5)) / count));
const missOf = (wave, shape, period = T) =>
  Math.max(...overRun((x) => Math.abs(valueAt(wave, x * period, 0) - shape(x))));
const overLines = ({ times, values }, term) =>
  times.slice(1).reduce((sum, time, n) => sum + term(values[n], values[n + 1], time - times[n]), 0);
/** The loss of a thin sheet is in proportion to ∫ (di/dt)² dt. */
const lossOf = (wave) => overLines(wave, (a, b, gap) => (b - a) ** 2 / gap);
const meanOf = (wave) => overLines(wave, (a, b, gap) => ((a + b) * gap) / 2 / T);
function jumps(wave) {
  for (const { time, jump } of cornersOf(wave, CLOCK.dt)) if (jump || time > CLOCK.end) return jump;
}

test('whole periods repeat, with or without their end point, wherever they start', (t) => {
  for (const repeat of [undefined, true])
    for (const from of [0, 1 / 200, 50, 50.37, -0.5, -7.25])
      for (const rows of [200, 201, 600, 601]) {
        const { wave, warnings } = load(saved(SINE, rows, { from }), { repeat });
        below(t, missOf(wave, SINE), 2e-4, `${rows} rows from ${from}`);
        t.deepEqual([warnings, jumps(wave)], ['', false]);
      }
});

test('a missing end point is found among many rows, among rounded times, and in a harmonic', (t) => {
  const fine = load(saved(SINE, 20000, { perPeriod: 20000 })).wave;
  below(t, missOf(fine, SINE), 1e-7);
  const period = 1 / 3e4;
  for (const rows of [128, 129]) {
    const content = saved(SINE, rows, { perPeriod: 128, digits: 3, period });
    const { wave, warnings } = load(content, {}, { clock: { frequency: 3e4, dt: period / 100, end: 4 * period } });
    below(t, missOf(wave, SINE, period), 4e-4);
    t.is(warnings, '');
  }
  const third = (x) => SINE(3 * x);
  below(t, missOf(load(saved(third, 200, { perPeriod: 600 }), { repeat: true }).wave, third), 2e-4);
});

test('samples that are out of step with the period, or uneven, make whole periods too', (t) => {
  const uneven = Array.from({ length: 300 }, (_, n) => 50 + (n + 0.4 * Math.sin(n)) / 300);
  for (const content of [
    uneven.map((x) => `${x * T},${SINE(x)}\n`).join(''),
    ...[333, 334, 335, 667].map((rows) => saved(SINE, rows, { perPeriod: 333.4 })),
  ]) {
    const { wave, warnings } = load(content);
    below(t, missOf(wave, SINE), 2e-4);
    t.deepEqual([warnings, jumps(wave)], ['', false]);
  }
});

test('a table that covers the run, or that does not recur, is left as it is', (t) => {
  t.like(load(saved(SINE, 801)), { wave: { repeats: false }, warnings: '' });
  t.like(load(saved(SINE, 200), { repeat: false }), { wave: { repeats: false }, warnings: '' });
  for (const content of ['0,0\n1e-6,1\n2e-4,1\n', saved((x) => SINE(x) * Math.exp(-x), 601)]) {
    const { wave, warnings } = load(content);
    t.false(wave.repeats);
    t.regex(warnings, /before the run does/);
  }
});

test('a span that does not fit time.frequency is said', (t) => {
  for (const rows of [301, 481, 604]) {
    const { wave, warnings } = load(saved(SINE, rows, { from: -1.2 }), { repeat: true });
    below(t, missOf(wave, SINE), 2e-4);
    t.regex(warnings, /only the first \d whole period/);
  }
  const { wave, warnings } = load(saved(SINE, 200, { period: 1.02 * T }), { repeat: true });
  below(t, missOf(wave, SINE, 1.02 * T), 2e-4);
  t.regex(warnings, /repeats at 9803.92 Hz/);
});

test('drift between the ends of a current makes no jump, and a large jump is said', (t) => {
  const { wave, warnings } = load(saved((x) => SINE(x) + 0.02 * (x - 0.5), 201));
  below(t, missOf(wave, SINE), 2e-4);
  t.deepEqual([warnings, jumps(wave)], ['', false]);
  t.regex(load(saved((x) => SINE(x) + 0.5 * x, 201)).warnings, /ends 0.5 A from where it starts/);
  t.like(load('0,0\n1e-4,1\n'), { wave: { values: [0, 1] }, warnings: '' });
});

test('a step response is no period, and a seam that does not show is left alone', (t) => {
  const { wave, warnings } = load(saved((x) => 1 - Math.exp(-8 * x), 50, { perPeriod: 50 }));
  t.false(wave.repeats);
  t.regex(warnings, /its last value holds/);
  const pulse = (x) => Math.exp(-5 * x) - Math.exp(-50 * x);
  t.is(load(saved(pulse, 101, { perPeriod: 100 })).wave.values.at(-1), pulse(1));
  t.is(
    load(
      saved((x) => SINE(x) + 0.02 * x, 201),
      { smooth: false },
    ).wave.values[0],
    0,
  );
});

test('one bad sample is named, and smoothing takes it out', (t) => {
  const withOne = (value) => saved((x) => (Math.abs(x - 0.3) < 1e-9 ? value(x) : SINE(x)), 501, { perPeriod: 500 });
  const spiked = withOne((x) => SINE(x) + 0.3);
  t.regex(load(spiked).warnings, /1 spike of one sample, the first at 3.0*e-5 s/);
  below(t, missOf(load(spiked, { smooth: true }).wave, SINE), 1e-3);
  t.is(load(spiked, { smooth: false }).warnings, '');
  t.throws(() => load(withOne(() => '+9.9E+37')), { message: /line 151: .* beyond its range/ });
});

test('shift moves a table, and a late one names it', (t) => {
  const ramp = (x) => Math.min((x - 50) / 2.5, 1);
  const content = saved(ramp, 501, { from: 50 });
  t.regex(load(content).warnings, /starts at 0.005 s, after the run has ended.*i.shift = -0.005/);
  const { wave, warnings } = load(content, { shift: -0.005, repeat: false });
  below(
    t,
    missOf(wave, (x) => ramp(x + 50)),
    1e-9,
  );
  t.is(warnings, '');
  below(t, missOf(load(saved(SINE, 200), { shift: -T / 4 }).wave, COSINE), 2e-4);
  t.throws(() => load('-2e-5,0\n-1e-5,1\n'), { message: /shift = 0.00002/ });
});

test('a bare index is not taken for seconds', (t) => {
  const content = saved(SINE, 200, { period: 200, digits: 3 });
  for (const frequency of [1e4, 1])
    t.throws(() => load(content, {}, { clock: { frequency, dt: 0.01 / frequency, end: 4 / frequency } }), {
      message: /count its samples.*interval/,
    });
  below(t, missOf(load(content, { interval: T / 200 }).wave, SINE), 2e-4);
  t.regex(load(saved(SINE, 2001, { perPeriod: 2000, period: 0.1 })).warnings, /Check the unit of its times/);
});

test('the columns of a field keep their phases', (t) => {
  const file = writeScratch('h.csv', `t,Hx,Hy,Hz\n${saved((x) => `${SINE(x)},${COSINE(x)},0`, 200, { from: 50.2 })}`);
  const [x, y] = loadField({ file, notify() {} }, 'H', { waveform: 'table', file, offset: [0, 0] }, CLOCK, 2);
  below(t, missOf(x, SINE) + missOf(y, COSINE), 4e-4);
});

for (const [name, [shape, perPeriod, ...noise]] of Object.entries({
  'a sine with the noise of an 8-bit scope': [SINE, 10000, 0.005],
  'a sine that is only rounded': [SINE, 10000, 0],
  'a sine with much noise': [SINE, 2000, 0.04, 0],
  'a sine with few samples': [SINE, 500, 0.01, 0],
  'a sine with filtered noise': [SINE, 10000, 0.01, 0, 0.9],
  'a triangle': [TRIANGLE, 5000, 0.01],
  'a sine with a ripple': [RIPPLE, 10000, 0.005],
})) {
  test(`warns of ${name}, and smooths it to the clean loss`, (t) => {
    const content = saved(noisy(shape, ...noise), perPeriod, { perPeriod });
    t.regex(load(content).warnings, /noise.*i.smooth = true/);
    const { wave, warnings } = load(content, { smooth: true });
    const clean = load(saved(shape, perPeriod, { perPeriod }));
    below(t, Math.abs(lossOf(wave) / lossOf(clean.wave) - 1), 0.03);
    below(t, wave.times.length, 100);
    t.deepEqual([warnings, clean.warnings, jumps(wave)], ['', '', false]);
  });
}

test('smoothing keeps the corners of a triangle, and the edges and the mean of a voltage', (t) => {
  const fine = { perPeriod: 5000 };
  const triangle = saved(noisy(TRIANGLE, 0.01), 5001, fine);
  for (const smooth of [true, 0.02]) {
    const { wave } = load(triangle, { smooth });
    t.is(wave.times.length, 3);
    below(t, missOf(wave, TRIANGLE), 0.003);
  }
  t.is(load(triangle, { smooth: false }).warnings, '');
  const content = saved(noisy(PWM, 0.02), 5001, fine);
  const [raw, smooth] = [undefined, true].map((key) => load(content, { smooth: key }, { unit: 'V' }));
  below(t, Math.abs(meanOf(raw.wave) - meanOf(smooth.wave)), 1e-12);
  // What is left is well below the noise.
  const clean = load(saved(PWM, 5001, fine), {}, { unit: 'V' }).wave;
  const misses = overRun((x) => valueAt(smooth.wave, x * T, 0) - valueAt(clean, x * T, 0));
  below(t, Math.hypot(...misses) / Math.sqrt(misses.length), 0.01);
  below(t, smooth.wave.times.length, 45);
  t.is(raw.warnings, '');
});

test('clean tables draw no warning, and smoothing leaves their loss', (t) => {
  const rounded = (x) => SINE(x).toFixed(5);
  const square = (x) => Math.sign(SINE(20 * x + 0.1));
  for (const shape of [
    rounded,
    square,
    PWM,
    (x) => SINE(x) + 0.3 * SINE(23 * x),
    (x) => SINE(x) + 0.05 * TRIANGLE(50 * x),
  ])
    for (const perPeriod of [200, 4000]) {
      const content = saved(shape, perPeriod + 1, { perPeriod });
      const { wave, warnings } = load(content);
      t.is(warnings, '', String(shape));
      below(
        t,
        Math.abs(lossOf(load(content, { smooth: true }).wave) / lossOf(wave) - 1),
        0.01,
        `${shape} ${perPeriod}`,
      );
    }
});

test('a cell under a smoothed, late table without its end point has the loss of the sine', async (t) => {
  const file = writeScratch('h.csv', saved(noisy(SINE, 0.005), 10000, { perPeriod: 10000, from: 50 }));
  const time = { frequency: 1 / T, steps_per_period: 100, periods: 2, integrator: 'bdf2' };
  const losses = [];
  for (const field of [sine([10, 0]), { waveform: 'table', file, amplitude: [10, 0], smooth: true }]) {
    const { globals } = await solve(
      cellCase(roundCell(2, 1, 40), { conductivity: 1e7, relative_permeability: 300 }, field, time),
    );
    const { time_s: times, joule_W_per_m3: values } = globals;
    below(t, times.length, 350);
    losses.push(meanOf({ times, values }));
  }
  below(t, Math.abs(losses[1] / losses[0] - 1), 0.02);
});
