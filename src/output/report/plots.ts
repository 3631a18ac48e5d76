import { errorCurves, regionsOf, sumOf, timesOf } from '../comparison.js';
import { peakOf } from '../figures.js';
import { COLOURS, lineChart, type Axis, type Chart, type Curve } from '../plot.js';
import type { Run } from './run-data.js';

export interface Plot {
  readonly title: string;
  readonly chart: Chart;
}

const TIME: Axis = { title: 'Time', unit: 's' };
const MOST_CURVES = 12;

type Named = Omit<Curve, 'style'>;

/** One plot with the curves of all runs, or none if they have none. */
function overlay(
  runs: readonly Run[],
  title: string,
  axes: [Axis, Axis],
  curvesOf: (run: Run) => Named[],
  marks = {},
): Plot[] {
  const curves = runs.flatMap((run, style) =>
    curvesOf(run)
      .slice(0, MOST_CURVES)
      .map((curve) => ({
        ...curve,
        style,
        name: runs.length > 1 ? [run.name, curve.name].filter(Boolean).join(': ') : curve.name || run.name,
      })),
  );
  return curves.length > 0 ? [{ title, chart: lineChart(curves, ...axes, marks) }] : [];
}

/** The columns that match, and are not negligible beside the others. Each is named by the pattern's group. */
function columns({ globals }: Run, pattern: RegExp, least = 0): Named[] {
  const all = [...globals].flatMap(([column, y]) => {
    const name = pattern.exec(column)?.[1];
    return name === undefined ? [] : [{ name, x: timesOf(globals), y }];
  });
  const largest = Math.max(...all.map(({ y }) => peakOf(y)));
  return all.filter(({ y }) => peakOf(y) > least * largest);
}

/** The integral of each coil's voltage against its current, over the last period. */
function linkages({ globals, coils, record }: Run): Named[] {
  const times = timesOf(globals);
  const { frequency } = (record.case as { time: { frequency: number } }).time;
  const first = times.findIndex((t) => (times[times.length - 1] - t) * frequency < 1 + 1e-9);
  return coils.flatMap((name) => {
    const [current, voltage] = ['current_A', 'voltage_V'].map((of) => globals.get(`${name}.${of}`) ?? []);
    let linkage = 0;
    const y = voltage.map((U, n) => (linkage += n > 0 ? U * (times[n] - times[n - 1]) : 0));
    return peakOf(current) > 0 ? { name, x: current.slice(first), y: y.slice(first) } : [];
  });
}

export function physicalPlots(runs: readonly Run[]): Plot[] {
  const power = (title: string, column: string): Plot[] => [
    ...overlay(runs, title, [TIME, { title: 'Power', unit: 'W' }], ({ globals, core }) => {
      const y = sumOf(globals, core, column);
      return peakOf(y) > 0 ? [{ name: core.join(' + '), x: timesOf(globals), y }] : [];
    }),
    ...overlay(runs, title, [TIME, { title: 'Power density', unit: 'W/m³' }], ({ globals }) => {
      const [joule, magnetic] = ['joule', 'magnetic'].map((name) => globals.get(`${name}_W_per_m3`));
      const y =
        column === 'total_W' ? joule?.map((value, n) => value + (magnetic?.[n] ?? 0)) : globals.get(`${column}_per_m3`);
      return y ? [{ name: '', x: timesOf(globals), y }] : [];
    }),
  ];
  const over = (title: string, unit: string, pattern: RegExp, least?: number): Plot[] =>
    overlay(runs, title, [TIME, { title, unit }], (run) => columns(run, pattern, least));
  return [
    ...power('Eddy-current losses', 'joule_W'),
    ...power('Hysteresis losses', 'hysteresis_W'),
    ...power('Excess losses', 'excess_W'),
    ...power('Magnetic power', 'magnetic_W'),
    ...power('Total power', 'total_W'),
    ...overlay(runs, 'Losses in the coils', [TIME, { title: 'Power', unit: 'W' }], ({ globals, core }) => {
      const others = regionsOf(globals).filter(
        (name) => !core.includes(name) && peakOf(sumOf(globals, [name], 'joule_W')) > 0,
      );
      return others.length > 0
        ? [{ name: others.join(' + '), x: timesOf(globals), y: sumOf(globals, others, 'joule_W') }]
        : [];
    }),
    ...over('Voltage', 'V', /^(.*)\.voltage_V$/s),
    ...over('Current', 'A', /^(.*)\.current_A$/s),
    ...over('Field', 'A/m', /^(H[xyz])_A_per_m$/),
    ...over('Flux density', 'T', /^(.*B[xyz])_T$/s, 0.02),
    ...overlay(
      runs,
      'B–H loop of a cell, last period',
      [
        { title: 'H', unit: 'A/m', tight: true },
        { title: 'B', unit: 'T', tight: true },
      ],
      ({ loop }) => (loop ? [{ name: '', x: loop.H_A_per_m, y: loop.B_T }] : []),
    ),
    ...overlay(
      runs,
      'Voltage integral against current, last period',
      [
        { title: 'Current', unit: 'A', tight: true },
        { title: '∫ U dt', unit: 'Wb', tight: true },
      ],
      linkages,
    ),
  ];
}

export function errorPlots(reference: Run, runs: readonly Run[]): Plot[] {
  const errors = (title: string, isWanted: (column: string, run: Run) => boolean): Plot[] =>
    overlay(runs, title, [TIME, { title: 'Error (% of the peak)' }], (run) => {
      const { times, curves } = errorCurves(reference.globals, run.globals);
      return [...curves].flatMap(([name, curve]) =>
        isWanted(name, run) && peakOf(curve) > 0 ? { name, x: times, y: curve.map((error) => 100 * error) } : [],
      );
    });
  return [
    ...errors(
      'Error in the losses',
      (column, { core }) => /joule_W/.test(column) && (core.length === 0 || core.some((name) => column.includes(name))),
    ),
    ...errors('Error in voltage, current and B', (column) => /_[VAT]$/.test(column)),
  ];
}

export function solverPlots(runs: readonly Run[]): Plot[] {
  const stepsOf = ({ convergence }: Run): { time: number; residuals: number[] }[] => {
    const [times, residuals] = ['time_s', 'residual'].map((name) => convergence.get(name) ?? []);
    const steps = new Map<number, number[]>(times.map((time) => [time, []]));
    times.forEach((time, n) => steps.get(time)?.push(residuals[n]));
    return [...steps].map(([time, own]) => ({ time, residuals: own }));
  };
  const PHASES = { setup_s: 'Set-up', macro_s: 'Macroscale', waiting_s: 'Cells', output_s: 'Output' } as const;
  const values = runs.flatMap(({ name, record }) =>
    Object.entries(PHASES).map(([key, phase], order) => ({
      name,
      phase,
      order,
      seconds: record.phases[key as keyof typeof PHASES],
    })),
  );
  const timing: Chart = {
    width: 340,
    height: Math.min(230, 44 * runs.length),
    data: { values },
    mark: { type: 'bar', aria: false },
    encoding: {
      x: { field: 'seconds', type: 'quantitative', title: 'Wall time (s)' },
      y: { field: 'name', type: 'nominal', title: null, sort: null, axis: { labelLimit: 110 } },
      order: { field: 'order' },
      color: {
        field: 'phase',
        scale: { domain: Object.values(PHASES), range: COLOURS },
        legend: { title: null, orient: 'bottom' },
      },
    },
  };
  return [
    ...overlay(
      runs,
      'Newton iterations in each step',
      [TIME, { title: 'Iterations', whole: true }],
      (run) => {
        const steps = stepsOf(run);
        return steps.length > 0
          ? [{ name: '', x: steps.map(({ time }) => time), y: steps.map(({ residuals }) => residuals.length - 1) }]
          : [];
      },
      { step: true },
    ),
    ...overlay(
      runs,
      'Residuals of the hardest step',
      [
        { title: 'Iteration', whole: true },
        { title: 'Residual', log: true },
      ],
      (run) => {
        const y = stepsOf(run).reduce<number[]>(
          (most, { residuals }) => (residuals.length > most.length ? residuals : most),
          [],
        );
        return y.filter((residual) => residual > 0).length > 1 ? [{ name: '', x: [...y.keys()], y }] : [];
      },
      { point: true },
    ),
    { title: 'Where the time went', chart: timing },
  ];
}
