import { writeFileSync } from 'node:fs';
import { check } from '../../src/index.js';
import { duration, quantity } from '../../src/output/figures.js';
import { renderSvg } from '../../src/output/plot.js';
import { againstMeasurements } from '../../test/support/team7.js';
import { config, markdownTable } from '../measure.js';
import { resultFile } from '../page.js';
import { percent, solved } from './queue.js';

const PHASES = ['ωt = 0', 'ωt = 90°'];

export async function team7(): Promise<string> {
  const { elements } = await check(config('team7.toml'));
  const runs = await Promise.all(
    [50, 200].map(async (frequency) => ({ frequency, ...(await solved('team7', { 'time.frequency': frequency })) })),
  );
  const lines = runs.flatMap(({ frequency, out, record }) =>
    againstMeasurements(out, frequency).map((line) => ({ ...line, frequency, record })),
  );
  const panels = lines.map(({ line, frequency, measured, computed }) => ({
    title: `${line}-B${line[1]} at ${frequency} Hz`,
    width: 360,
    height: 200,
    data: {
      values: PHASES.flatMap((phase, p) =>
        measured[p].map((value, k) => ({ phase, x: 18 * k, measured: value / 10, computed: computed[p][k] / 10 })),
      ),
    },
    encoding: {
      x: { field: 'x', type: 'quantitative', title: 'x (mm)' },
      color: { field: 'phase', title: null, legend: { orient: 'bottom' } },
    },
    layer: Object.entries({ computed: 'line', measured: 'point' }).map(([field, mark]) => ({
      mark,
      encoding: { y: { field, type: 'quantitative', title: 'Bz (mT)' } },
    })),
  }));
  writeFileSync(resultFile('team7.svg'), await renderSvg({ columns: 2, concat: panels } as never));
  const rows = lines.map(({ frequency, line, errors, record }) => [
    `${frequency} Hz`,
    `${line}-B${line[1]}`,
    ...errors.map(percent),
    quantity(record.last_period.mean['plate.joule_W'], 'W'),
    duration(record.cpu_s),
  ]);
  return `\`configs/team7.toml\`: a stranded racetrack coil above an aluminium plate with a hole, on ${elements?.toLocaleString('en')} tetrahedra, run until it is periodic.
The measurements are those of K. Fujiwara and T. Nakata, COMPEL 9(3), 137–154, 1990. Here an error is the root mean square over a line's 17 points, divided by
the largest measured value on that line. The aim is 5 %.

${markdownTable(['Frequency', 'Line', ...PHASES.map((phase) => `Error at ${phase}`), 'Loss in the plate', 'CPU time'], rows)}

![Bz on the two lines: computed as curves, measured as points](team7.svg)`;
}
