import { writeFileSync } from 'node:fs';
import type { Overrides } from '../src/case/overrides.js';
import { check, type CaseReport } from '../src/index.js';
import { renderSvg } from '../src/output/plot.js';
import { column, config, errorOf, markdownTable, measure, megabytes, number, small } from './measure.js';
import { resultFile } from './page.js';
import { runPeer } from './peer.js';

const script = (dim: number): string => config('geometry', `device-${dim}d.geo`);
const paperCase = (dim: number): string => config(`paper-${dim}d-nonlinear.toml`);

/** The paper's nonlinear device with `cells` grains a side, and a current in proportion. */
function device(
  dim: number,
  cells: number,
  steps: number,
  parameters: Record<string, number> = {},
): Overrides & { 'coils.winding.current.amplitude': number } {
  const coils = dim === 2 ? { left: 'copper', right: 'copper' } : { ring: 'copper' };
  const radius = (150 * cells + 150) / Math.SQRT2;
  return {
    'mesh.file': script(dim),
    'mesh.parameters': { cells, ...parameters },
    'coils.winding.current.amplitude': 125 * cells + 125 * Number(cells < 4),
    'time.periods': steps / 160,
    ...(parameters.resolved ? { regions: { grain: 'iron', insulator: 'air', air: 'air', ...coils } } : {}),
    ...(dim === 3 ? { 'coils.winding.through': [radius, radius, 50 * cells] } : {}),
  };
}

export async function resolvedAgainstPeer(): Promise<string> {
  const rows = [];
  for (const [dim, cells, steps] of [
    [2, 2, 30],
    [3, 1, 20],
  ]) {
    const parameters = { cells, resolved: 1 };
    const set = device(dim, cells, steps, parameters);
    const cut =
      dim === 2
        ? { axis: 1, level: 0.123, radius: 50 * cells + 250 }
        : { axis: 2, level: 50 * cells + 0.123, radius: 150 * cells + 150 };
    const constants = { mur: dim === 2 ? 1000 : 100, bs: 1.5, steps, current: set['coils.winding.current.amplitude'] };
    const peer = runPeer({ file: script(dim), unit: 'um', parameters }, constants, cut);
    const ours = measure(paperCase(dim), set);
    const { elements } = await check(paperCase(dim), { set });
    const error = errorOf(peer.joule, column(ours.out, 'grain.joule_W'));
    rows.push([
      `${dim}D`,
      elements.toLocaleString('en'),
      String(steps),
      number(peer.cpu),
      number(ours.cpu),
      `**${number(peer.cpu / ours.cpu)}**`,
      small(error),
    ]);
  }
  const header = ['Model', 'Elements', 'Steps', 'GetDP CPU (s)', 'Our CPU (s)', 'Ratio', 'Difference in loss'];
  return `These models mesh every saturating grain, and have no cells. Both solvers use the same mesh and steps, and their times include the set-up.\n\n${markdownTable(header, rows)}`;
}

export async function largeResolved(): Promise<string> {
  const set = device(3, 4, 3, { resolved: 1 });
  const { elements } = (await check(paperCase(3), { set })) as CaseReport;
  const run = measure(paperCase(3), set);
  const { steps, phases, macro_iterations } = run.record;
  const row = [
    elements.toLocaleString('en'),
    String(steps),
    String(macro_iterations),
    number(phases.setup_s),
    number(run.wall),
    megabytes(run),
  ];
  const header = ['Elements', 'Steps', 'Newton iterations', 'Set-up (s)', 'Wall (s)', 'Memory (MB)'];
  return `This run makes the first steps of the paper's 3D nonlinear case with all 64 grains meshed, on one core with CHOLMOD.\n\n${markdownTable(header, [row])}`;
}

export async function grains(): Promise<string> {
  const coarse = { coarsen: 3, coarsenOutside: 3 };
  const steps = 40;
  const values = [2, 4, 8, 16].map((cells) => {
    const resolved = measure(paperCase(2), device(2, cells, steps, { ...coarse, resolved: 1 }));
    const set = {
      ...device(2, cells, steps, { ...coarse, divisions: 8 }),
      'materials.composite.mesh.file': config('meshes', 'disc-cell-coarse.msh'),
    };
    const multiscale = measure(paperCase(2), { ...set, 'solver.reduction_tolerance': 0 });
    const error = errorOf(column(resolved.out, 'grain.joule_W'), column(multiscale.out, 'core.joule_W'));
    return { grains: cells ** 2, resolved: resolved.cpu, multiscale: multiscale.cpu, error };
  });
  const svg = await renderSvg({
    width: 360,
    height: 240,
    data: { values },
    transform: [{ fold: ['resolved', 'multiscale'] }],
    mark: { type: 'line', point: true },
    encoding: {
      x: {
        field: 'grains',
        type: 'quantitative',
        scale: { type: 'log', base: 2 },
        axis: { values: values.map((row) => row.grains) },
      },
      y: { field: 'value', type: 'quantitative', title: 'CPU time (s)', scale: { type: 'log' } },
      color: { field: 'key', title: null },
    },
  });
  writeFileSync(resultFile('grains.svg'), svg);
  const rows = values.map((row) => [
    String(row.grains),
    number(row.resolved),
    number(row.multiscale),
    `${number(100 * row.error)} %`,
  ]);
  return `Both models solve the 2D nonlinear device for ${steps} steps, on meshes that are three times as coarse as the paper's cases. The multiscale model keeps its
128 full-order cells as the core grows.

![CPU time against the number of grains](grains.svg)

${markdownTable(['Grains', 'Resolved CPU (s)', 'Multiscale CPU (s)', 'Difference in loss'], rows)}`;
}
