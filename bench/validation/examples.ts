import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { duration, quantity } from '../../src/output/figures.js';
import { readMaps } from '../../src/output/maps.js';
import { mapSvg } from '../../src/output/report/map-figure.js';
import { MAPS } from '../../src/output/result-folder.js';
import { markdownTable } from '../measure.js';
import { resultFile } from '../page.js';
import { percent, solved } from './queue.js';

/** The picture of the README: the device of the quick start, and one of its cells. */
async function overview(out: string): Promise<string> {
  const { maps } = readMaps(join(out, MAPS));
  const shown = [maps[0], maps[3]];
  const titles = ['Flux density in the device', 'Eddy-current loss in one of its grains'];
  const panels = await Promise.all(
    shown.map(
      async (map, k) =>
        `<g transform="translate(${10 + 440 * k} 28)"><text y="-8" font-size="14" font-weight="bold">${titles[k]}</text>${await mapSvg(map)}</g>`,
    ),
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="850" height="345" font-family="sans-serif"><rect width="100%" height="100%" fill="white"/>${panels.join('')}</svg>`;
}

export async function examples(): Promise<string> {
  const finer = (steps: number, material: string): Record<string, number> => ({
    'time.steps_per_period': steps,
    [`materials.${material}.mesh.refine`]: material === 'stack' ? 2 : 1,
  });
  const [inductor, fineInductor, transformer, fineTransformer, start] = await Promise.all([
    solved('inductor'),
    solved('inductor', { ...finer(80, 'powder'), 'solver.reduction_tolerance': 1e-3 }),
    solved('transformer'),
    solved('transformer', finer(200, 'stack')),
    solved('quick-start', {
      'mesh.file': 'geometry/device-2d.geo',
      'mesh.parameters': { divisions: 32, airSize: 12 },
      time: { frequency: 1e5, steps_per_period: 32, periods: 0.6 },
      'materials.composite.mesh': { shape: 'disc', size: 80, unit: 'um', fill: 0.5 },
      'solver.reduction_tolerance': 1e-2,
    }),
  ]);
  writeFileSync(resultFile('overview.svg'), await overview(start.out));
  const rows = Object.entries({ inductor: [inductor, fineInductor], transformer: [transformer, fineTransformer] }).map(
    ([name, [{ record }, fine]]) => {
      const { mean, mean_density: density = {}, peak, peak_current: currents = {} } = record.last_period;
      return [
        `\`${name}\``,
        `${quantity(mean['core.joule_W'], 'W')}, ${quantity(density['core.joule_W_per_m3'], 'W/m³')}`,
        percent(Math.abs(mean['core.joule_W'] / fine.record.last_period.mean['core.joule_W'] - 1)),
        quantity(peak['leg.By_T'], 'T'),
        Object.values(currents)
          .map((current) => quantity(current, 'A'))
          .join(', '),
        String(record.steps),
        duration(record.cpu_s),
      ];
    },
  );
  return `[The examples](../docs/examples.md), over their last period. The change is that of the loss with half the time step and cell elements of half the size.

${markdownTable(['Case', 'Eddy-current loss in the core', 'Change', 'Peak B in the leg', 'Peak currents', 'Steps', 'CPU time'], rows)}`;
}
