import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { readMaps } from '../../src/output/maps.js';
import { device, drawing, winding } from '../support/devices.js';
import { roundCell } from '../support/grid.js';
import { LOSSY, lossyDevice } from '../support/hysteretic.js';
import {
  below,
  cellCase,
  composite,
  errorOf,
  inPackage,
  IRON,
  near,
  scratch,
  sine,
  solve,
  stoppedAt,
} from '../support/solve.js';
import { given } from '../support/tools.js';

const python = ['/usr/bin/python3', 'python3'].find(
  (name) => spawnSync(name, ['-c', 'import vtkmodules']).status === 0,
);
const withVtk = given(python, "VTK's Python module");
const series = (out, name) =>
  JSON.parse(
    execFileSync(python, [inPackage('test', 'support', 'read-pvd.py'), join(out, name)], { encoding: 'utf8' }),
  );
const total = ({ integrals }, name, a = 0) => Object.values(integrals).reduce((sum, own) => sum + own[name][a], 0);

const core = (iron) => ({
  ...device(
    drawing(['......', '.a.p.b', '......'], undefined, 1),
    { iron, p: composite(roundCell(2, 3, 40)) },
    { w: winding('b', 'a', sine(100)) },
  ),
  output: { fields_every: 4, cells: [[370, 130]] },
});
const LINEAR = { conductivity: 1e7, relative_permeability: 1000 };

withVtk("VTK reads a device's fields, which add up to its currents and losses", async (t) => {
  const { out, globals } = await solve(core(IRON));
  const frames = series(out, 'fields.pvd');
  t.deepEqual(
    frames.map(({ time }) => time),
    [4, 8, 12, 16].map((n) => globals.time_s[n]),
  );
  const [a, , b, p] = [0, 1, 2, 3].map((region) => frames[0].integrals[region]);
  near(t, total(frames[0], '1'), 18e-8, 1e-12);
  near(t, b.j[2], 100, 1e-9);
  near(t, a.j[2], -100, 1e-9);
  near(t, b.loss_density[0], globals['b.joule_W'][4], 1e-9);
  near(t, p.loss_density[0], globals['p.joule_W'][4], 1e-9);
});

for (const [name, iron, set] of [
  ['linear', LINEAR, { 'time.integrator': 'bdf2' }],
  ['full', IRON, { 'time.integrator': 'bdf2' }],
  ['static', IRON, { 'solver.cell_model': 'static' }],
  ['reduced', IRON, { 'solver.reduction_tolerance': 1e-3 }],
]) {
  withVtk(`the fields inside a ${name} cell have its mean B and loss, also after a resume`, async (t) => {
    const dim = name === 'full' ? 3 : 2;
    const source = {
      ...cellCase(roundCell(dim, dim === 2 ? 3 : 1, 40), iron, sine([2e5, 1e5, 0])),
      output: { fields_every: 3 },
    };
    const out = scratch();
    await solve(source, set, { out, ...stoppedAt(4) });
    const { globals } = await solve(source, set, { out, resume: true });
    const frames = series(out, 'fields.pvd');
    const means = (of) => frames.map((frame) => total(frame, of) / 1e-4 ** dim);
    const written = (column) => [3, 6, 9, 12, 15].map((n) => globals[column][n]);
    below(t, errorOf(written('joule_W_per_m3'), means('loss_density')), 1e-8);
    // The files of a static cell hold the fields of its dynamic twin, which gives its losses.
    // A reduced cell's fields are less exact than its averages, in which errors of the first order cancel.
    below(t, errorOf(written('Bx_T'), means('b')), { reduced: 3e-3, static: 0.05 }[name] ?? 1e-6);
  });
}

withVtk('with hysteresis, the fields of a device and of a cell add up to each part of the loss', async (t) => {
  const { out, globals } = await solve(lossyDevice(undefined, { periods: 0.5 }), { 'output.fields_every': 6 });
  const [{ integrals }] = series(out, 'fields.pvd');
  for (const [number, region] of Object.entries({ 3: 'f', 4: 'p', 5: 'q' })) {
    const [joule, hysteresis, excess] = ['joule', 'hysteresis', 'excess'].map(
      (name) => globals[`${region}.${name}_W`][6],
    );
    near(t, integrals[number].hysteresis_loss_density[0], hysteresis, 1e-9);
    near(t, integrals[number].excess_loss_density[0], excess, 1e-9);
    near(t, integrals[number].loss_density[0], joule + hysteresis + excess, 1e-9);
  }
  const cell = await solve(cellCase(roundCell(2, 2, 40), LOSSY, sine([2e4, 1e4]), { periods: 0.5 }), {
    'output.fields_every': 6,
  });
  const [frame] = series(cell.out, 'fields.pvd');
  near(t, total(frame, 'b') / 1e-8, cell.globals.Bx_T[6], 1e-6);
  near(t, total(frame, 'hysteresis_loss_density') / 1e-8, cell.globals.hysteresis_W_per_m3[6], 1e-9);
});

withVtk('a chosen cell is that of the element at the point', async (t) => {
  const { out, globals } = await solve(core(LINEAR));
  const other = await solve(core(LINEAR), { 'output.cells': [[330, 170, 0]] });
  const losses = [out, other.out].map((folder) => total(series(folder, 'cell-1.pvd')[1], 'loss_density'));
  // The core is one period in two triangles.
  near(t, (losses[0] + losses[1]) / 2, globals['p.joule_W'][8], 1e-8);
  t.true(Math.abs(losses[0] / losses[1] - 1) > 1e-3);
});

test('--force and --resume remove the files of later steps, and no others', async (t) => {
  const { out } = await solve(core(LINEAR));
  writeFileSync(join(out, 'fields', 'mine.vtu'), '');
  await solve(core(LINEAR), { 'time.periods': 0.25 }, { out, force: true });
  t.deepEqual(readdirSync(join(out, 'fields')), ['cell-1-step-000004.vtu', 'mine.vtu', 'step-000004.vtu']);
});

test('the map of a cell shows its grain, and the loop its fields', async (t) => {
  for (const dim of [2, 3]) {
    const { out, globals } = await solve(cellCase(roundCell(dim, 3, 40), LINEAR, sine([1e3, 0, 0])));
    const { maps, loop } = readMaps(join(out, 'maps.json'));
    const { levels, time_s } = maps.find(({ quantity }) => quantity === 'loss');
    near(t, levels.filter((level) => level > 1).length / levels.length, Math.PI * 0.16, 0.1);
    t.false(levels.includes(0));
    t.true(Math.max(...globals.joule_W_per_m3) === globals.joule_W_per_m3[globals.time_s.indexOf(time_s)]);
    below(t, errorOf(globals.Bx_T.slice(1).map(Math.abs), loop.B_T.map(Math.abs)), 1e-6);
  }
});
