// Seeded mutations of the files of `fit` and `loss`. Each must give sound numbers or a clear error.
// For a longer hunt: FUZZ_RUNS=20000 FUZZ_SEED=7 npx ava test/case/measurements-fuzz.test.ts
import { readFileSync } from 'node:fs';
import test from 'ava';
import { parse, stringify } from 'smol-toml';
import { readPoints } from '../../src/case/measurements/read.js';
import { fuzz } from '../support/fuzz.js';
import { csv, ellipse, measured, measuredFrom, STEINMETZ, WORKBOOK } from '../support/measurements.js';
import { writeScratch } from '../support/solve.js';

const isPositive = (value) => value > 0 && value < Infinity;
const isPoint = ({ frequency, amplitude, duty = 0.5, bias }) =>
  isPositive(frequency) && amplitude >= 0 && amplitude < 3 && duty > 0 && duty < 1 && Number.isFinite(bias);

function checkSound({ losses, curve, loops, biasCurve }) {
  const curves = [curve, ...loops, biasCurve && { H: biasCurve.H, B: biasCurve.mu }].filter(Boolean);
  if (
    !losses.every((row) => isPoint(row) && isPositive(row.loss) && row.rounding >= 0 && row.rounding < row.loss) ||
    !loops.every(({ frequency = 1 }) => isPositive(frequency)) ||
    !curves.every(({ H, B }) => H.length > 1 && H.length === B.length && [...H, ...B].every(Number.isFinite))
  )
    throw new Error('the measurements are not sound');
}

const bytesOf = (texts) => texts.map((text) => Buffer.from(text));
const mutated = (t, key, texts, keys) =>
  fuzz(t, bytesOf(texts), async (bytes) => checkSound(await measuredFrom(key, bytes, keys)));

const LONG = [
  'Ring 1\nf;Bpp;Pv;duty;Hdc;Hmax\nkHz;mT;kW/m³;%;A/m;A/m\n100;200;65,5;20;0;30\n100;400;410;;15;70\n200;200;170;50;0;31\n',
  'f_Hz,B_T,d1,d2,d3,d4,P_Wpm3\n5e4,0.1,-1,-1,-1,-1,3e4\n5e4,0.1,0.3,0,0.7,0,3.2e4\n5e4,0.2,0.5,0,0.5,0,1.5e5\n',
];
const GRIDS = [
  'Loss in W/kg\nJ (T),50 Hz,400 Hz\n0.5,0.25,3.5\n1.0,0.80,11.2\n1.5,2.02,-\n',
  'Pv (mW/cm3)\nB (mT) \\ f (kHz)\t25\t100\n50\t2\t11\n100\t12\t65\n200\t70\t\n',
  'W/kg\nf (Hz)  0.5 T  1.0 T\n50  0.25  0.8\n400  3.5  11.2\n',
  '50 Hz,,400 Hz,\nB (T),P (W/kg),B (T),P (W/kg)\n0.5,0.25,1,11.2\n1,0.8,0.5,3.5\n',
];
const loop = (peak) => ellipse(peak, 12).map((point) => point.map((value) => value.toFixed(2)));

test('long tables', (t) => mutated(t, 'losses', LONG));
test('grids', (t) => mutated(t, 'losses', GRIDS));
test('picked curves', (t) =>
  mutated(t, 'curve', ['ring,H (A/m),B (T)\n1,100,0.5\n1,300,1.2\n1,2000,1.5\n2,100,0.4\n2,300,1.1\n'], {
    rows: { ring: 1 },
  }));
test('curves of bias', (t) => mutated(t, 'bias_curve', ['H (Oe),% perm\n0,100\n10,95\n100,45\n']));
test('loops', (t) =>
  mutated(t, 'loops', [
    csv('H (A/m),B (T)', [...loop(0.5), ...loop(1)]),
    csv(
      'loop,t (ms),H (Oe),J (T)',
      loop(1).map((point, n) => [1, n, ...point]),
    ),
  ]));

test('points', (t) =>
  fuzz(t, bytesOf(LONG), async (bytes) => {
    if (!(await readPoints({ notify() {} }, writeScratch('points.csv', bytes))).every(isPoint))
      throw new Error('the points are not sound');
  }));

test('workbooks', (t) =>
  fuzz(
    t,
    [readFileSync(WORKBOOK)],
    async (bytes) => checkSound(await measuredFrom('losses', bytes, { sheet: 'Grid' }, 'data.xlsx')),
    0.2,
  ));

test('formulas', (t) => {
  const fit = {
    losses: STEINMETZ,
    bias_curve: { formula: 'magnetics', a: 0.01, b: 1e-6, c: 2, d: 0, units: ['Oe'], range: { bias: [0, 9000] } },
  };
  const parsed = (bytes) => {
    try {
      return parse(bytes.toString());
    } catch {
      return fit;
    }
  };
  return fuzz(t, bytesOf([stringify(fit)]), async (bytes) => checkSound(await measured(parsed(bytes))));
});
