import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { run } from '../../src/index.js';
import { packageRoot } from '../../src/paths.js';
import { toMsh } from './grid.js';

const root = mkdtempSync(join(tmpdir(), 'mesoflux-test-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export const MU_0 = 4e-7 * Math.PI;
export const scratch = () => mkdtempSync(join(root, 'case-'));
export const inPackage = (...parts) => join(packageRoot, ...parts);
export const referenceCase = (name) => inPackage('test', 'reference', `${name}.toml`);
export const peak = (values) => Math.max(...values.map(Math.abs));
export const readRecord = (out) => JSON.parse(readFileSync(join(out, 'run.json'), 'utf8'));

export function writeScratch(name, content) {
  const file = join(scratch(), name);
  writeFileSync(file, content);
  return file;
}

export const meshEntry = (mesh) => ({ file: writeScratch('mesh.msh', toMsh(mesh)), unit: 'um' });
export const writeCase = (content) => writeScratch('case.toml', stringify({ version: 1, ...content }));

/** A CSV file as column → numbers. */
export function readColumns(file) {
  const [header, ...rows] = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return Object.fromEntries(header.map((name, k) => [name, rows.map((row) => Number(row[k]))]));
}

export const readGlobals = (out) => readColumns(join(out, 'globals.csv'));

/** Runs a case, given as a file or as its content. */
export async function solve(source, set = {}, options = {}) {
  const file = typeof source === 'string' ? source : writeCase(source);
  const { out, record } = await run(file, { out: scratch(), threads: 1, set, ...options });
  return { out, record, globals: readGlobals(out), convergence: readColumns(join(out, 'convergence.csv')) };
}

/** The paper's error: the largest difference over time, divided by the expected peak. */
export const errorOf = (expected, actual, scale = peak(expected)) =>
  expected.length === actual.length ? peak(expected.map((value, k) => value - actual[k])) / (scale || 1) : Infinity;

/** The largest error among the expected columns. "a+b" is the sum of two, and B's components share one peak. */
export function worstError(expected, actual) {
  const isFlux = (name) => /(^|\.)B._T$/.test(name);
  const fluxPeak = peak(
    Object.keys(expected)
      .filter(isFlux)
      .flatMap((name) => expected[name]),
  );
  const errors = Object.entries(expected).map(([name, values]) => {
    const sums = actual.time_s.map((_, row) => name.split('+').reduce((sum, part) => sum + actual[part][row], 0));
    return errorOf(values, sums, isFlux(name) ? fluxPeak : undefined);
  });
  return Math.max(...errors);
}

/** The error of a run, which may be cut short, against the values that other solvers gave. */
export function referenceError(name, globals, steps = Infinity) {
  const expected = Object.entries(readColumns(inPackage('test', 'reference', `${name}.csv`)));
  return worstError(
    Object.fromEntries(expected.map(([column, values]) => [column, [0, ...values.slice(0, steps)]])),
    globals,
  );
}

export const sine = (amplitude, more = {}) => ({ waveform: 'sine', amplitude, ...more });
export const IRON = { conductivity: 1e7, law: 'frohlich-kennelly', relative_permeability: 1000, saturation: 1.5 };
export const composite = (mesh, grain = 'iron') => ({
  law: 'cell',
  mesh: meshEntry(mesh),
  regions: { grain, insulator: 'air' },
});

/** A case that drives one cell. */
export function cellCase(mesh, iron, field, time) {
  return {
    cell: { material: 'composite', field },
    materials: { iron, composite: composite(mesh) },
    time: { frequency: 1e5, steps_per_period: 16, periods: 1, ...time },
  };
}

export function below(t, value, limit, label = 'error') {
  t.true(value <= limit, `${label} is ${value}, above ${limit}`);
}

export const near = (t, actual, expected, tolerance) =>
  below(t, Math.abs(actual / expected - 1), tolerance, `the error of ${actual} against ${expected}`);

/** Options that stop a run after a step. */
export function stoppedAt(last) {
  const stop = new AbortController();
  return { signal: stop.signal, onStep: ({ step }) => step === last && stop.abort() };
}
