import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIBRARY } from '../../src/case/include.js';
import { readMeasurements } from '../../src/case/measurements/read.js';
import type { LossRow, Measurements } from '../../src/case/measurements/types.js';
import type { Overrides } from '../../src/case/overrides.js';
import { fit, loss, permeability, type LossResult } from '../../src/index.js';
import { MU_0 } from '../../src/materials/law.js';
import { csvRow } from '../../src/output/csv.js';
import { duration } from '../../src/output/figures.js';
import { packageRoot } from '../../src/paths.js';
import { summaryOf } from '../../src/studies/fit/assess.js';
import { readGiven } from '../../src/studies/fit/given.js';
import { thinned } from '../../src/studies/fit/samples.js';
import { markdownTable, scratch } from '../measure.js';
import { bertotti, igse, type Formula } from './loss-formulas.js';

const PUBLIC = join(packageRoot, '..', 'shared', 'public', 'losses');

interface Trial {
  readonly title: string;
  /** The library's folder, with the changes to its fit.toml that give the fitted and the judged rows. */
  readonly name: string;
  readonly fitted?: Overrides;
  readonly judged: Overrides;
  readonly aim?: string;
  readonly rivals?: Record<string, (rows: readonly LossRow[]) => Promise<Formula>>;
}

const steel = (name: string, title = name): Trial => ({
  title: `${title}: fitted up to 400 Hz, judged above`,
  name,
  fitted: { 'fit.losses.rows.f_Hz': { to: 400 } },
  judged: { 'fit.losses.rows.f_Hz': { from: 401 } },
  rivals: { Bertotti: bertotti },
});

const MEASURED: Trial[] = [
  { ...steel('NO20', 'NO20, stator 1'), aim: '3 / 6 %' },
  {
    title: 'N87: symmetric triangles fitted, all duties judged',
    name: 'N87',
    judged: { 'fit.losses': join(PUBLIC, 'N87_triangle_eval.csv') },
    aim: '3.5 / 9 %',
    rivals: { iGSE: igse },
  },
  {
    title: 'N49 with a bias, above 20 mT: sines fitted, triangles judged',
    name: 'N49',
    judged: { 'fit.losses.rows.waveform': 'triangle' },
    aim: '12 / 30 %',
    rivals: { iGSE: igse, 'with a factor for the bias': (rows) => igse(rows, true) },
  },
  ...['NO20-datasheet', 'M235-35A', 'M400-50A', 'M19'].map((name) => steel(name)),
];

/** The judged points of a formula lie between the fitted ones. */
const POWDERS: Trial[] = ['Kool-Mu-60', 'High-Flux-60'].map((name) => ({
  title: `${name}: the maker's loss, between the fitted points`,
  name,
  judged: { 'fit.losses.range': { frequency: [1.3e4, 4e5], flux: [0.0125, 0.25] } },
  aim: '10 %',
}));

const fileOf = (name: string): string => join(LIBRARY, name, 'fit.toml');

function dataOf(name: string, set?: Overrides): Promise<Measurements> {
  const given = readGiven({ file: fileOf(name), notify: () => undefined }, set);
  return readMeasurements(given.context, given.fit);
}

function errorText(errors: number[]): string {
  const { mean = NaN, p95 = NaN } = summaryOf(errors) ?? {};
  return `${(100 * mean).toFixed(1)} / ${(100 * p95).toFixed(1)} %`;
}

async function timed<Result>(work: () => Promise<Result>): Promise<[Result, string]> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [result, duration((user + system) / 1e6)];
}

function lossesAt(
  file: string,
  rows: readonly Omit<LossRow, 'loss' | 'unit' | 'rounding' | 'place' | 'source'>[],
): Promise<LossResult[]> {
  const points = join(scratch(), 'points.csv');
  const header = ['frequency (Hz)', `${rows[0].of} (T)`, 'duty', 'bias (A/m)'];
  const fields = rows.map(({ frequency, amplitude, duty = -1, bias }) => [frequency, amplitude, duty, bias]);
  writeFileSync(points, [header, ...fields].map(csvRow).join(''));
  return loss(file, { points });
}

/** As `permeability` gives it, and as a swing of 5 mT at 10 kHz does. */
async function underBias(
  name: string,
  file: string,
  { biasCurve, initialPermeability = NaN }: Measurements,
): Promise<string[][]> {
  if (!biasCurve) return [];
  const points = thinned(
    biasCurve.H.map((H, k) => ({ H, mu: initialPermeability * biasCurve.mu[k] })),
    12,
  );
  const small = [];
  for (const { H } of points)
    small.push((await permeability(file, { frequencies: [1e4], bias: [H, 0, 0] }))[0].mu_xx_re);
  const swings = await lossesAt(
    file,
    points.map(({ H }) => ({ frequency: 1e4, amplitude: 5e-3, of: 'B', bias: H })),
  );
  return Object.entries({ permeability: small, loss: swings.map((row) => row.B_T / row.H_A_per_m / MU_0) }).map(
    ([command, mus]) => [
      `${name}: permeability under bias, by \`${command}\``,
      String(points.length),
      errorText(mus.map((mu, k) => mu / points[k].mu - 1)),
      '5 %',
      '',
      '',
      '',
    ],
  );
}

async function judge({ title, name, fitted, judged, aim = '', rivals = {} }: Trial): Promise<string[][]> {
  console.error(`mesoflux fit ${fileOf(name)}`);
  const out = scratch();
  const file = join(out, 'material.toml');
  const [known, { losses: rows }] = [await dataOf(name, fitted), await dataOf(name, judged)];
  const [, fitTime] = await timed(() => fit(fileOf(name), { out, set: fitted }));
  const [results, lossTime] = await timed(() => lossesAt(file, rows));
  const errors = rows.map(
    (row, k) => results[k][row.unit === 'W/kg' ? 'loss_W_per_kg' : 'loss_W_per_m3'] / row.loss - 1,
  );
  const others = [];
  for (const [label, fitFormula] of Object.entries(rivals)) {
    const formula = await fitFormula(known.losses);
    others.push(`${label} ${errorText(rows.map((row) => formula(row) / row.loss - 1))}`);
  }
  const row = [title, String(rows.length), errorText(errors), aim, others.join('; '), fitTime, lossTime];
  return [row, ...(await underBias(name, file, known))];
}

export async function materials(): Promise<string> {
  const hasData = existsSync(PUBLIC);
  const rows = [];
  for (const trial of [...(hasData ? MEASURED : []), ...POWDERS]) rows.push(...(await judge(trial)));
  const header = [
    'Fit',
    'Judged points',
    'Error',
    'Aim',
    'Formulas fitted on the same rows',
    'CPU of `fit`',
    'CPU of `loss`',
  ];
  return `Each material is fitted by \`materials/NAME/fit.toml\`, which names its source, with the same defaults. \`loss\` then predicts rows that the fit never saw.
An error is the mean and the 95th percentile of |model / data − 1|. Bertotti's formula has four parameters. For N87, T. Guillod's iGCC gives 4.1 / 10.4 %.
${hasData ? '' : 'The measurements are not shipped, and were not found in `../shared/public/losses`, so only the powders were fitted.\n'}
${markdownTable(header, rows)}`;
}
