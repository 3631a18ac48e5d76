import { writeFileSync } from 'node:fs';
import type { Overrides } from '../../src/case/overrides.js';
import { compare } from '../../src/index.js';
import { readGlobals, timesOf } from '../../src/output/comparison.js';
import { duration } from '../../src/output/figures.js';
import { lineChart, renderSvg } from '../../src/output/plot.js';
import { markdownTable } from '../measure.js';
import { resultFile } from '../page.js';
import { percent, solved, type Solved } from './queue.js';

type Parameters = Record<string, number>;

interface Test {
  readonly name: string;
  /** Of the grains, on both sides. */
  readonly coarsen: number;
  /** The paper's resolved and multiscale times, and its errors. */
  readonly paper: readonly string[];
  readonly aim: number;
  /** A finer macro mesh, and the size of a finer air mesh. */
  readonly macro: Parameters;
  readonly airSize: number;
}

/** The slowest first, so that the cores end together. */
const TESTS: Test[] = [
  {
    name: '3d-nonlinear',
    coarsen: 2,
    paper: ['47 h 30', '47 h 30', 'not given'],
    aim: 0.015,
    macro: { divisions: 6, grading: 0.25 },
    airSize: 25,
  },
  {
    name: '2d-nonlinear',
    coarsen: 2,
    paper: ['10 h 47', '23 h 30', '5 %, 0.003 %'],
    aim: 0.015,
    macro: { divisions: 20, grading: 0.15 },
    airSize: 10,
  },
  {
    name: '3d-linear',
    coarsen: 2,
    paper: ['20 h 37', '23 h 45', '0.035 %, 0.2 %'],
    aim: 0.005,
    macro: { divisions: 8, grading: 0.25 },
    airSize: 25,
  },
  {
    name: '2d-linear',
    coarsen: 1,
    paper: ['2 h 54', '4 h 03', '0.2 %, 5 %'],
    aim: 0.001,
    macro: { divisions: 16 },
    airSize: 10,
  },
];

function run(
  { name, coarsen }: Pick<Test, 'name' | 'coarsen'>,
  parameters: Parameters,
  set: Overrides = {},
): Promise<Solved> {
  const plane = name.startsWith('2d');
  const regions = {
    grain: 'iron',
    insulator: 'air',
    air: 'air',
    ...(plane ? { left: 'copper', right: 'copper' } : { ring: 'copper' }),
  };
  return solved(`paper-${name}`, {
    'mesh.file': `geometry/device-${name.slice(0, 2)}.geo`,
    'mesh.parameters': { ...parameters, coarsen },
    'materials.composite.mesh': {
      file: `geometry/${plane ? 'disc' : 'ball'}-cell.geo`,
      unit: 'um',
      parameters: { coarsen },
    },
    ...(parameters.resolved ? { regions: parameters.edge ? { ...regions, core: 'composite' } : regions } : {}),
    ...set,
  });
}

/** Of the loss and of the voltage. */
async function errorsOf(reference: Solved, multiscale: Solved, own = 'core'): Promise<number[]> {
  const { errors } = await compare(reference.out, multiscale.out, { match: { [own]: 'grain' } });
  return [errors[`${own}.joule_W`], errors['winding.voltage_V']];
}

const ONE_PERIOD = { 'time.periods': 1 };
const titleOf = (name: string): string => name.replace('d-', 'D ');

async function study(test: Test): Promise<{ test: Test; reference: Solved; plain: Solved; ladder: string[] }> {
  const { macro, airSize, name } = test;
  const [fineReference, reference, plain, finer, aired, both] = await Promise.all([
    // In 2D the air of the resolved model is fine already, since it starts from the grains' own mesh.
    name.startsWith('3d') ? run(test, { resolved: 1, airSize }, ONE_PERIOD) : undefined,
    run(test, { resolved: 1 }),
    run(test, {}),
    run(test, macro, ONE_PERIOD),
    run(test, { airSize }, ONE_PERIOD),
    run(test, { ...macro, airSize }, ONE_PERIOD),
  ]);
  const pairs = [
    [reference, plain],
    [reference, finer],
    [fineReference ?? reference, aired],
    [fineReference ?? reference, both],
  ];
  const errors = await Promise.all(pairs.map(([theirs, ours]) => errorsOf(theirs, ours)));
  const texts = errors.map((pair) => pair.map(percent).join(', '));
  const met = errors[3][0] < test.aim ? 'met' : '**missed**';
  const ladder = [
    titleOf(name),
    ...texts.slice(0, 3),
    `**${texts[3]}**`,
    both.record.cells.toLocaleString('en'),
    duration(both.record.cpu_s),
    `${percent(test.aim)}, ${met}`,
  ];
  return { test, reference, plain, ladder };
}

export async function paperTests(): Promise<string> {
  const studies = (await Promise.all(TESTS.map(study))).sort((a, b) => a.test.name.localeCompare(b.test.name));
  const charts = studies.map(({ test, reference, plain }) => {
    const curves = [reference, plain].map(({ out }, style) => {
      const globals = readGlobals(out);
      return {
        name: ['resolved', 'multiscale'][style],
        style,
        x: timesOf(globals),
        y: globals.get(`${['grain', 'core'][style]}.joule_W`) ?? [],
      };
    });
    return {
      ...lineChart(curves, { title: 'Time', unit: 's' }, { title: 'Loss', unit: 'W' }),
      title: titleOf(test.name),
    };
  });
  writeFileSync(resultFile('paper-tests.svg'), await renderSvg({ columns: 2, concat: charts } as never));
  const rows = studies.map(({ test, reference, plain, ladder }) => [
    titleOf(test.name),
    String(test.coarsen),
    duration(reference.record.cpu_s),
    duration(plain.record.cpu_s),
    ladder[1],
    ...test.paper,
  ]);
  return `Two periods of each, multiscale against our resolved model, on the plain macro mesh of \`configs/\`. Where \`coarsen\` is 2, the grains' elements are
twice the paper's size on both sides, which keeps this page to a quarter of an hour. Nonlinear cells are reduced, to 1e-3.
Our times are CPU times. The paper's are wall times, on 1 CPU for the resolved model and on 32 (2D) or 64 (3D) for the multiscale one.
It does not give its coils or its air box, so its errors are of another geometry.

${markdownTable(['Test', '`coarsen`', 'Resolved', 'Multiscale', 'Error: loss, voltage', 'Paper: resolved', 'Paper: multiscale', 'Paper: errors'], rows)}

![The losses of both models over time](paper-tests.svg)

Most of that error is not the homogenisation's. A coarse macro mesh misses the field at the core's corners, and it makes the air mesh next to the
core coarse too, where the resolved model's is fine. The table gives the errors in loss and voltage as each is refined, over the first period.
In 3D the finer air is on both sides.

${markdownTable(
  ['Test', 'Plain', 'Finer macro mesh', 'Finer air', 'Both', 'Cells', 'CPU time', 'Aim for the loss'],
  studies.map(({ ladder }) => ladder),
)}

The parameters of \`configs/geometry/device-*.geo\` for "both" are:

${studies
  .map(
    ({ test }) =>
      `- ${titleOf(test.name)}: \`${Object.entries({ ...test.macro, airSize: test.airSize })
        .map((entry) => entry.join(' = '))
        .join(', ')}\``,
  )
  .join('\n')}`;
}

export async function coreEdge(): Promise<string> {
  const test = { name: '2d-nonlinear', coarsen: 2 };
  const set = {
    'materials.iron': { conductivity: 1e7, relative_permeability: 1000 },
    'time.periods': 0.5,
    'time.steps_per_period': 40,
  };
  const rows = await Promise.all(
    [4, 8, 16].map(async (cells) => {
      const [reference, whole, hybrid] = await Promise.all([
        run(test, { cells, resolved: 1 }, set),
        run(test, { cells, divisions: 48, grading: 0.1, airSize: 10 }, set),
        run(test, { cells, resolved: 1, edge: 1 }, set),
      ]);
      return [
        String(cells),
        percent((await errorsOf(reference, whole))[0]),
        percent((await errorsOf(reference, hybrid, 'core+grain'))[0]),
      ];
    }),
  );
  return `What remains with fine meshes comes from the outer grains, which lack the neighbours that a periodic cell assumes. It falls as the core
grows, so it is small in a real core. To mesh the outer row beside the composite (\`edge = 1\`) only moves that edge inwards, and pays only for the smallest cores. These are errors in the loss of the 2D device, with linear grains of μr = 1000 at 100 kHz.

${markdownTable(['Grains a side', 'All homogenised, fine meshes', 'Outer row meshed'], rows)}`;
}
