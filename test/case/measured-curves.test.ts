import test from 'ava';
import { csv, ellipse, measured, measuredFrom, WORKBOOK } from '../support/measurements.js';
import { MU_0 } from '../support/solve.js';

const round = (value) => Number(value.toPrecision(6));
const CURVES = 'grade;H (A/m);J (T)\nA;100;0,5\nA;300;1,2\nA;2000;1,5\nB;100;0,4\nB;300;1,1\nB;2000;1,4';

test('a curve is picked by rows, or read from a workbook', async (t) => {
  const { curve } = await measuredFrom('curve', CURVES, { rows: { grade: 'B' } });
  t.deepEqual(curve, { H: [0, 100, 300, 2000], B: [0, 0.4 + 100 * MU_0, 1.1 + 300 * MU_0, 1.4 + 2000 * MU_0] });
  await t.throwsAsync(measuredFrom('curve', CURVES), { message: /rows = \{ grade = "A" \}/ });
  await t.throwsAsync(measuredFrom('curve', CURVES.replace('1,1', '0,1'), { rows: { grade: 'B' } }), {
    message: /line 6.*monotone/,
  });
  const book = await measured({ curve: { file: WORKBOOK, sheet: 'Curve' } });
  t.deepEqual(
    [book.curve.H, book.curve.B.map(round)],
    [
      [0, 100, 300, 2000, 10000],
      [0, 0.5, 1.2, 1.55, 1.8],
    ],
  );
});

test('curves that interleave are not taken for one', async (t) => {
  const text = 'T (°C),H (A/m),B (T)\n25,100,0.5\n100,200,0.7\n25,300,1.2\n100,1000,1.3\n25,2000,1.5';
  await t.throwsAsync(measuredFrom('curve', text), { message: /rows = / });
});

const loopsOf = async (text, keys) => (await measuredFrom('loops', text, keys)).loops;
const sizes = (loops) => loops.map(({ B }) => [B.length, Number(Math.max(...B).toFixed(1))]);
const HB = 'H (A/m),B (T)';
const closed = (points) => [...points, points[0]];

test('loops are parted where they close, wherever they start', async (t) => {
  for (const count of [16, 40, 400])
    for (const start of [Math.PI / 2, 0, 1, Math.PI, 4])
      for (const ends of [(points) => points, closed]) {
        const points = [0.5, 1, 1.5].flatMap((peak) => ends(ellipse(peak, count, start)));
        t.deepEqual(
          sizes(await loopsOf(csv(HB, points))),
          [
            [count, 0.5],
            [count, 1],
            [count, 1.5],
          ],
          `${count} points from ${start}`,
        );
      }
});

test('a record of several periods, after a rise from the origin or with noise', async (t) => {
  t.deepEqual(sizes(await loopsOf(csv(HB, ellipse(1, 50, 1, 2.4)))), [
    [50, 1],
    [50, 1],
  ]);
  const rise = Array.from({ length: 10 }, (_, n) => [9.2 * n, n / 10]);
  t.deepEqual(sizes(await loopsOf(csv(HB, [...rise, ...ellipse(1, 50)]))), [[50, 1]]);
  const noisy = ellipse(1, 1000, 0, 3.1).map(([H, B], n) => [H + Math.sin(n * n), B + 0.01 * Math.cos(n * n * 1.7)]);
  const loops = await loopsOf(csv(HB, noisy));
  t.is(loops.length, 3);
  for (const { B } of loops) t.true(Math.abs(B.length - 1000) < 8);
});

test('loops by an id, with J and a frequency', async (t) => {
  const rows = [1, 0.5].flatMap((peak, id) => ellipse(peak, 20).map((point) => [id, 0.05 * (id + 1), ...point]));
  const loops = await loopsOf(csv('loop,f (kHz),H (A/m),J (T)', rows));
  t.deepEqual(
    loops.map(({ frequency }) => frequency),
    [50, 100],
  );
  t.is(round(loops[0].B[0]), round(1 + MU_0 * 100 * Math.cos(0.4)));
});

test('times give the frequency, and even steps', async (t) => {
  const rows = ellipse(1, 200)
    .map((point, n) => [n / 10, ...point])
    .filter((_, n) => n > 100 || n % 2 === 0);
  const [{ B, frequency }] = await loopsOf(csv(`t (ms),${HB}`, rows));
  t.is(round(frequency), 50);
  B.forEach((value, n) => t.true(Math.abs(value - Math.cos((2 * Math.PI * n) / B.length)) < 1e-3));
});

test('a row of samples is a loop', async (t) => {
  const points = ellipse(0.1, 16);
  const names = ['B', 'H'].flatMap((letter) => points.map((_, n) => letter + n));
  const text = csv(`f_Hz,P_Wpm3,${names}`, [[1e5, 6e4, ...points.map(([, B]) => B), ...points.map(([H]) => H)]]);
  t.like(await loopsOf(text), [{ frequency: 1e5, B: points.map(([, B]) => Number(B.toPrecision(15))) }]);
  t.like((await measuredFrom('losses', text)).losses, [{ amplitude: 0.1 }]);
});

test('two branches that both rise make one loop', async (t) => {
  const points = ellipse(1, 40, Math.PI / 2 - 0.4);
  const [upper, lower] = [points.slice(0, 21).toReversed(), [...points.slice(20), points[0]]];
  const area = ({ H, B }) => H.reduce((sum, value, n) => sum + ((value + H.at(n - 1)) / 2) * (B[n] - B.at(n - 1)), 0);
  for (const text of [
    csv(HB, [...upper, ...lower]),
    csv(HB, [...lower, ...upper]),
    csv(
      'H (A/m),B up (T),B down (T)',
      upper.map(([H, B], n) => [H, lower[n][1], B]),
    ),
  ]) {
    const { loops, warnings } = await measuredFrom('loops', text);
    t.is(loops.length, 1);
    t.true(Math.abs(area(loops[0]) / (100 * Math.PI * Math.sin(0.4)) - 1) < 0.01);
    t.deepEqual(warnings, []);
  }
});

test('doubtful loops', async (t) => {
  const refused = (text, message) => t.throwsAsync(loopsOf(text), { name: 'InputError', message });
  await refused(csv(HB, ellipse(1, 40).slice(0, 21)), /does not close/);
  await refused(csv('H,B', ellipse(500, 40)), /units = /);
  await refused(
    csv(
      `ring,${HB}`,
      [1, 2].flatMap((id) => ellipse(1, 20).map((point) => [id, ...point])),
    ),
    /rows = \{ ring = 1 \}/,
  );
  t.regex((await measuredFrom('loops', csv(HB, ellipse(1, 20).toReversed()))).warnings[0], /clockwise/);
});

test('permeability against bias', async (t) => {
  const read = async (header, values, keys) =>
    (
      await measuredFrom(
        'bias_curve',
        csv(
          header,
          values.map((mu, n) => [10 * n, mu]),
        ),
        keys,
      )
    ).biasCurve;
  const [H, shares] = [[0, 10, 20], { mu: [1, 0.8, 0.5], of: 'initial' }];
  t.deepEqual(await read('H (A/m),mu_r', [60, 48, 30]), { H, mu: [60, 48, 30], of: 'vacuum' });
  for (const label of ['% permeability', 'µ (%)', '%µi', 'Percent initial permeability'])
    t.like(await read(`DC bias (A/m),${label}`, [100, 80, 50]), shares);
  for (const label of ['µ/µi', 'permeability', 'Per unit of initial permeability'])
    t.like(await read(`Hdc (A/m),${label}`, [1, 0.8, 0.5]), shares);
  t.is(round((await read('DC magnetizing force (Oe),µ', [60, 48, 30])).H[1]), 795.775);
  await t.throwsAsync(read('H (A/m),permeability', [100, 80, 50]), { message: /columns = \{ percent = / });
  t.like(await read('H (A/m),permeability', [100, 80, 50], { columns: { percent: 2 } }), shares);
  await t.throwsAsync(read('H,mu', [60, 48, 30]), { message: /\["Oe"\]/ });
});

test('a formula of bias, in A/m or Oe', async (t) => {
  const read = async (keys) =>
    (await measured({ bias_curve: { formula: 'magnetics', b: 1e-6, c: 2, units: ['Oe'], ...keys } })).biasCurve;
  const { H, mu } = await read({});
  t.deepEqual([mu[0], mu.at(-1), H.at(-1)].map(round), [1, 0.2, 15915.5]);
  t.is(
    round((await read({ units: ['A/m'], range: { bias: [0, 100] }, formula: 'micrometals', d: 2 })).mu.at(-1)),
    0.52,
  );
  await t.throwsAsync(read({ a: 1 }), { message: /a is near 0.01/ });
});
