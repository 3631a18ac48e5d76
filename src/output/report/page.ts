import { errorCurves, lastPeriodErrors } from '../comparison.js';
import { counted, duration, figure, peakOf, quantity } from '../figures.js';
import { escapeHtml, htmlPage, htmlTable } from '../html.js';
import { lossTexts } from '../loss-texts.js';
import { renderSvg } from '../plot.js';
import { mapSvg, mapTitle } from './map-figure.js';
import { errorPlots, physicalPlots, solverPlots, type Plot } from './plots.js';
import type { Run } from './run-data.js';

const picture = (title: string, svg: string): string =>
  `<figure><figcaption>${escapeHtml(title)}</figcaption>${svg}</figure>`;
const gallery = (figures: readonly string[], kind = 'plots'): string =>
  `<div class="gallery ${kind}">\n${figures.join('\n')}\n</div>`;
const plots = async (all: readonly Plot[]): Promise<string> =>
  gallery(await Promise.all(all.map(async ({ title, chart }) => picture(title, await renderSvg(chart)))));
const ownerOf = (column: string): string => column.slice(0, Math.max(0, column.lastIndexOf('.'))) || 'cell';

const PARTS = { hysteresis: 'Hysteresis loss', excess: 'Excess loss', eddy: 'Eddy-current loss' };

/** The figures that matter most: the label, the value, and a remark. */
function headlines({ record, core, coils }: Run): string[][] {
  const {
    mean,
    mean_density: density = {},
    peak,
    peak_current: current = {},
    eddy_to_magnetic: ratios,
  } = record.last_period;
  const totals = lossTexts(record.last_period);
  const losses = Object.entries(mean)
    .filter(([column]) => !totals.some(({ region }) => region === ownerOf(column)))
    .sort(([a], [b]) => Number(core.includes(ownerOf(b))) - Number(core.includes(ownerOf(a))));
  const fluxes = Object.entries(peak).filter(([column]) => /^B._T$/.test(column));
  return [
    ...totals.flatMap(({ region, total: [first, ...others], parts }) => [
      [`Total loss, ${region}`, first, others.join(', ')],
      ...parts.map(({ name, value, share }) => [`${PARTS[name]}, ${region}`, value, `${share} of the total`]),
    ]),
    ...losses.map(([column, value]) => {
      const perVolume = Object.hasOwn(density, `${column}_per_m3`) ? quantity(density[`${column}_per_m3`], 'W/m³') : '';
      return [`Mean loss, ${ownerOf(column)}`, quantity(value, column.endsWith('_W') ? 'W' : 'W/m³', 4), perVolume];
    }),
    ...coils.map((name) => [
      `Peak voltage, ${name}`,
      quantity(peak[`${name}.voltage_V`], 'V', 4),
      Object.hasOwn(current, `${name}.current_A`) ? `peak current ${quantity(current[`${name}.current_A`], 'A')}` : '',
    ]),
    ...(fluxes.length > 0
      ? [['Peak flux density', quantity(Math.max(...fluxes.map(([, value]) => value)), 'T', 4), 'largest component']]
      : []),
    ...Object.entries(ratios).map(([name, ratio]) => [`P_eddy/P_mag, ${name}`, figure(ratio, 2), 'ratio of the peaks']),
  ];
}

function summary(run: Run, named: boolean): string {
  const {
    status,
    error,
    warnings = [],
    last_period: { periods },
    periodic,
  } = run.record;
  const span =
    periods > 1 - 1e-6
      ? `Over the last period${periodic?.reached ? ', which is periodic' : ''}.`
      : `Over only ${figure(periods, 2)} of a period.`;
  const notes = [
    ...(status === 'complete' ? [] : [`this run is not complete: its status is "${status}". ${error ?? ''}`]),
    ...warnings,
  ];
  const cards = headlines(run).map(
    (texts) =>
      `<div class="card">${texts.map((text, k) => (k === 1 ? `<b>${escapeHtml(text)}</b>` : `<span>${escapeHtml(text)}</span>`)).join('')}</div>`,
  );
  return [
    named ? `<h3>${escapeHtml(run.name)}</h3>` : '',
    `<div class="cards">${cards.join('')}</div><p class="remark">${span}</p>`,
    ...notes.map((note) => `<p class="warning">Warning: ${escapeHtml(note)}</p>`),
  ].join('\n');
}

async function maps(runs: readonly Run[]): Promise<string> {
  const figures = runs.flatMap((run) =>
    run.maps
      .filter(({ largest }) => largest > 0)
      .map(async (map) => picture(`${runs.length > 1 ? `${run.name}: ` : ''}${mapTitle(map)}`, await mapSvg(map))),
  );
  return figures.length > 0
    ? gallery(await Promise.all(figures), 'maps')
    : '<p class="remark">A run writes its maps when it ends or stops.</p>';
}

async function errors(reference: Run, others: readonly Run[]): Promise<string> {
  const curves = others.map((run) => errorCurves(reference.globals, run.globals).curves);
  const names = [
    ...new Set(curves.flatMap((own) => [...own].flatMap(([name, curve]) => (peakOf(curve) > 0 ? name : [])))),
  ];
  const last = others.flatMap((run) => {
    const own = lastPeriodErrors(reference, run);
    return own ? [{ title: `${run.name}, last period`, own }] : [];
  });
  const percent = (error: number): string => `${figure(100 * error, 3)} %`;
  const rows = names.map((name) => [
    name,
    ...curves.map((own) => (own.has(name) ? percent(peakOf(own.get(name) ?? [])) : '')),
    ...last.map(({ own }) => (Object.hasOwn(own, name) ? percent(own[name]) : '')),
  ]);
  return [
    `<h2>Errors against ${escapeHtml(reference.name)}</h2>`,
    `<p class="remark">${rows.length > 0 ? "The largest difference over time, divided by the reference's peak." : 'No quantity that the runs share differs.'}</p>`,
    await plots(errorPlots(reference, others)),
    rows.length > 0
      ? htmlTable(['Quantity', ...others.map(({ name }) => name), ...last.map(({ title }) => title)], rows)
      : '',
  ].join('\n');
}

function facts(runs: readonly Run[]): string {
  const ROWS: Record<string, (record: Run['record']) => string | number> = {
    Model: ({ cells }) => (cells > 0 ? counted(cells, 'cell') : 'resolved'),
    'Reduced cells': ({ reduction }) =>
      Object.entries(reduction)
        .map(
          ([name, { order, modes, observed_error }]) =>
            `${name}: ${order === 'full' ? 'full order' : `${modes} modes, error ${figure(observed_error, 2)}`}`,
        )
        .join('; ') || 'none',
    Steps: ({ steps, halved_steps: halved }) => `${steps}${halved ? ` (${halved} in halves)` : ''}`,
    'Iterations a step': ({ macro_iterations, steps }) => figure(macro_iterations / steps, 3),
    'Wall time': ({ wall_s }) => duration(wall_s),
    'CPU time': ({ cpu_s }) => duration(cpu_s),
    Memory: ({ peak_memory_bytes }) => quantity(peak_memory_bytes, 'B'),
    Ranks: ({ ranks, transport, kernels }) => `${ranks}, ${transport}, ${kernels} kernels`,
    Version: ({ mesoflux }) => `mesoflux ${mesoflux}`,
  };
  return htmlTable(
    ['', ...runs.map(({ name }) => name)],
    Object.entries(ROWS).map(([label, of]) => [label, ...runs.map(({ record }) => of(record))]),
  );
}

/** One page for some runs. It needs no network and runs no script. */
export async function reportPage(runs: readonly Run[], reference: Run): Promise<string> {
  const others = runs.filter((run) => run !== reference);
  const cases = runs.map(
    ({ name, record }) =>
      `<details><summary>The case of ${escapeHtml(name)}</summary><pre>${escapeHtml(JSON.stringify(record.case, undefined, 2))}</pre></details>`,
  );
  const parts = [
    ...runs.map((run) => summary(run, runs.length > 1)),
    `<h2>Over time</h2>\n${await plots(physicalPlots(runs))}`,
    others.length > 0 ? await errors(reference, others) : '',
    `<h2>Maps</h2>\n${await maps(runs)}`,
    `<h2>Convergence and timing</h2>\n${await plots(solverPlots(runs))}`,
    facts(runs),
    ...cases,
  ];
  return htmlPage(`Eddy currents: ${runs.map(({ name }) => name).join(', ')}`, parts.join('\n'));
}
