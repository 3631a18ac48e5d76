import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { fit } from '../../src/index.js';
import { duration, figure, peakOf } from '../../src/output/figures.js';
import { renderSvg } from '../../src/output/plot.js';
import { packageRoot } from '../../src/paths.js';
import { column, config, markdownTable, scratch } from '../measure.js';
import { resultFile } from '../page.js';
import { percent, solved } from './queue.js';

const DATA = join(packageRoot, '..', 'shared', 'public', 'team32');
const STEPS = 100;
/** Region → the angles to the rolling direction of the Epstein loops that it is fitted on. */
const ANGLES = { limbs: [0], yokes: [90], joints: [30, 60] };

/** One period of each column of a record, at the ends of the steps. */
function recordOf(name: string): Record<string, number[]> {
  const [header, ...rows] = readFileSync(join(DATA, `${name}.csv`), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const at = (k: number, n: number): number => Number(rows[Math.round(((n + 1) * (rows.length - 1)) / STEPS)][k]);
  return Object.fromEntries(header.map((each, k) => [each, Array.from({ length: STEPS }, (_, n) => at(k, n))]));
}

async function fittedSteels(folder: string): Promise<string[]> {
  const files = [];
  for (const [region, angles] of Object.entries(ANGLES)) {
    const [file, out] = [join(folder, `${region}.toml`), join(folder, region)];
    const loops = { file: join(DATA, 'epstein_loops.csv'), rows: { angle_deg: angles } };
    const materials = { [`${region}-steel`]: { conductivity: 1.78e6, density: 7650 } };
    writeFileSync(file, stringify({ version: 1, fit: { material: `${region}-steel`, loops }, materials }));
    await fit(file, { out });
    files.push(join(out, 'material.toml'));
  }
  return files;
}

function caseOf(folder: string, name: string, include: string[], record: Record<string, number[]>): string {
  const source = (voltage: string): object => {
    const file = join(folder, `${name}-${voltage}.csv`);
    const values = [record[voltage][STEPS - 1], ...record[voltage]];
    writeFileSync(file, `t (s),U (V)\n${values.map((U, n) => `${n / STEPS / 10},${U}\n`).join('')}`);
    return { kind: 'stranded', series_resistance: 11.1, voltage: { waveform: 'table', file, repeat: true } };
  };
  const winding = (limbs: number[]): object => ({
    go: limbs.map((k) => `go${k}`),
    return: limbs.map((k) => `return${k}`),
    turns: 90 * limbs.length,
    resistance: 0.32 * limbs.length,
  });
  const mesh = { shape: 'lamination', normal: 'z', size: 0.48, unit: 'mm', fill: 0.999, refine: 0.25 };
  const regions = Object.keys(ANGLES);
  const file = join(folder, `${name}.toml`);
  writeFileSync(
    file,
    stringify({
      version: 1,
      include,
      mesh: { file: config('geometry', 'team32.geo'), unit: 'mm', depth: 5 * 0.48e-3, parameters: { h: 12 } },
      regions: Object.fromEntries([
        ...regions.map((region) => [region, region]),
        ...['go1', 'return1', 'go2', 'return2', 'air'].map((region) => [region, 'air']),
      ]),
      materials: Object.fromEntries(
        regions.map((region) => [
          region,
          { law: 'cell', mesh, regions: { grain: `${region}-steel`, insulator: 'air' } },
        ]),
      ),
      coils:
        'v_V' in record
          ? { i: { ...winding([1, 2]), ...source('v_V') } }
          : { i1: { ...winding([1]), ...source('v1_V') }, i2: { ...winding([2]), ...source('v2_V') } },
      time: { frequency: 10, steps_per_period: STEPS, periods: 2, integrator: 'bdf2' },
      solver: { tolerance: 1e-4 },
      output: { probes: { C6: [0, 0], C1C2: [0, 69.5], C3C4: [0, 61.5] } },
    }),
  );
  return file;
}

const errorOf = (measured: number[], computed: number[]): number =>
  Math.hypot(...measured.map((value, n) => value - computed[n])) / Math.sqrt(STEPS) / peakOf(measured);

/** The records of B have no known sign or origin of time. */
function aligned(measured: number[], computed: number[]): number[] {
  const all = [1, -1].flatMap((sign) =>
    computed.map((_, shift) => computed.map((_, n) => sign * computed[(n + shift) % STEPS])),
  );
  return all.reduce((best, each) => (errorOf(measured, each) < errorOf(measured, best) ? each : best));
}

export async function team32(): Promise<string> {
  if (!existsSync(DATA)) throw new Error(`The measurements of TEAM problem 32 are not shipped. Put them in ${DATA}.`);
  const folder = scratch();
  const include = await fittedSteels(folder);
  const runs = await Promise.all(
    [1, 2, 3].map(async (number) => {
      const record = recordOf(`case${number}`);
      return { number, measured: record, ...(await solved(caseOf(folder, `case${number}`, include, record))) };
    }),
  );
  const curves = runs.flatMap(({ number, measured: record, out }) =>
    Object.entries(record).flatMap(([name, values]) => {
      const [, coil] = /^(i\d?)_A$/.exec(name) ?? [];
      const [, axis, probe] = /^B([xy]?)_(\w+)_T$/.exec(name) ?? [];
      if (!coil && !probe) return [];
      const own = column(out, coil ? `${coil}.current_A` : `${probe}.B${axis || 'y'}_T`).slice(-STEPS);
      // The second winding's current was recorded with the opposite sign.
      const measured = coil === 'i2' ? values.map((current) => -current) : values;
      const label = coil ? `Current ${coil}` : `B${axis || 'y'} at ${probe}`;
      return { number, label, unit: coil ? 'A' : 'T', measured, computed: coil ? own : aligned(measured, own) };
    }),
  );
  const panels = curves.map(({ number, label, unit, measured, computed }) => ({
    title: `Case ${number}: ${label}`,
    width: 240,
    height: 140,
    data: {
      values: measured.map((value, n) => ({ t: (100 * (n + 1)) / STEPS, measured: value, computed: computed[n] })),
    },
    encoding: { x: { field: 't', type: 'quantitative', title: 'Time (ms)' } },
    layer: Object.entries({ computed: { type: 'line' }, measured: { type: 'circle', size: 8, color: 'black' } }).map(
      ([field, mark]) => ({
        mark,
        encoding: { y: { field, type: 'quantitative', title: unit } },
      }),
    ),
  }));
  writeFileSync(resultFile('team32.svg'), await renderSvg({ columns: 3, concat: panels } as never));
  const rows = curves.map(({ number, label, unit, measured, computed }) => [
    String(number),
    label,
    ...[measured, computed].map((values) => `${figure(peakOf(values), 3)} ${unit}`),
    percent(errorOf(measured, computed)),
  ]);
  return `A three-limb core of five sheets, with a winding on each outer limb, under the measured voltages at 10 Hz. Case 1 is a sine, case 2 adds a fifth
harmonic that makes minor loops, and case 3 drives the windings in quadrature, so that the flux rotates. The measurements are those of O. Bottauscio, M. Chiampi,
C. Ragusa, L. Rege and M. Repetto, and are not shipped.

\`mesoflux fit\` finds three isotropic laws from the static Epstein loops alone: along the rolling direction for the limbs, across it for the yokes, and at 30° and 60° for
the joints. Nothing is fitted to the device. The model is 2D, with ${runs[0].record.cells} cells of laminations, and a case takes about ${duration(runs[0].record.cpu_s)} of CPU time.
An error is the root mean square over the second period, divided by the measured peak. The aim is 5 % in the currents. The records of B have no known sign or
origin of time, so B is compared at the sign and the shift that fit best.

${markdownTable(['Case', 'Quantity', 'Measured peak', 'Computed peak', 'Error'], rows)}

![Currents and flux densities: computed as curves, measured as points](team32.svg)`;
}
