// The factors of docs/guides/symmetry.md, from whole models and their parts on mirrored meshes.
import test from 'ava';
import { device, SIDES } from '../support/devices.js';
import { grid } from '../support/grid.js';
import { below, errorOf, MU_0, near, sine, solve } from '../support/solve.js';

const CELLS = 8;
const MATERIALS = { core: { conductivity: 1e6, relative_permeability: 50 } };
const TIME = { steps_per_period: 4 };
const TURNS = 10;

/**
 * A core with a winding around it, whose axis is the last one. Each of the `halved` axes keeps its positive side.
 * The plane across the winding's axis lies between the turns, and the others cut them.
 */
function model(dim, halved, coil) {
  const axes = [...Array(dim).keys()];
  const whole = grid({
    counts: axes.map(() => CELLS),
    mirrored: true,
    region(cube) {
      const at = cube.map((k) => k + 0.5 - CELLS / 2);
      if (halved.some((a) => at[a] < 0)) return undefined;
      const [radius, height] = [Math.max(...at.slice(0, -1).map(Math.abs)), Math.abs(at[dim - 1])];
      if (radius < 1 && height < 2) return 'core';
      if (radius < 2 || radius > 3 || height > 1) return 'air';
      return dim === 2 && at[0] < 0 ? 'back' : 'go';
    },
    place: (index) => index.map((k) => 100 * (k - CELLS / 2)),
    // A side at 1/2 is the middle of the box.
    boundaries: { wall: halved.includes(dim - 1) ? [[dim - 1, 0.5]] : [] },
  });
  const path =
    dim === 2
      ? { go: 'go', ...(halved.includes(0) ? {} : { return: 'back' }) }
      : { region: 'go', through: [250, 30, 40], direction: [0, 1, 0] };
  return device(whole, MATERIALS, { w: { ...path, ...coil } }, TIME);
}

const sumOf = (globals, pattern) => {
  const columns = Object.keys(globals).filter((name) => pattern.test(name));
  return globals.time_s.map((_, n) => columns.reduce((sum, name) => sum + globals[name][n], 0));
};

/** The device's current, voltage and losses are these multiples of the model's. */
function scales(t, whole, part, { current, voltage, loss }, tolerance) {
  const factors = [
    [/current_A/, current],
    [/voltage_V/, voltage],
    [/^core\.joule_W/, loss],
    [/^(go|back)\.joule_W/, loss],
  ];
  for (const [pattern, factor] of factors) {
    const scaled = sumOf(part.globals, pattern).map((value) => factor * value);
    below(t, errorOf(sumOf(whole.globals, pattern), scaled), tolerance, String(pattern));
  }
}

const PARTS = { 2: [[0], [1], [0, 1]], 3: [[0], [2], [0, 1, 2]] };

for (const dim of [2, 3]) {
  /** Each part, with the copies of it that its planes across the turns and between them make. */
  const parts = PARTS[dim].map((halved) => {
    const b = halved.includes(dim - 1) ? 2 : 1;
    return { halved, a: 2 ** halved.length / b, b };
  });
  // Each 3D model finds its own path for the wires, whose resistance is good to 3 %. All else is the same discrete problem.
  const ofWires = dim === 2 ? 1e-6 : 3e-2;

  test(`${dim}D: a stranded coil with its share of the turns has the device's current`, async (t) => {
    const coil = (turns) => ({ kind: 'stranded', turns, current: sine(1) });
    const whole = await solve(model(dim, [], coil(TURNS)));
    for (const { halved, a, b } of parts) {
      const part = await solve(model(dim, halved, coil(TURNS / b)));
      scales(t, whole, part, { current: 1, voltage: a * b, loss: a * b }, ofWires);
    }
  });

  test(`${dim}D: a massive coil that a plane splits lengthwise has its share of the current`, async (t) => {
    const whole = await solve(model(dim, [], { current: sine(10) }));
    for (const { halved, a, b } of parts) {
      const part = await solve(model(dim, halved, { current: sine(10 / b) }));
      scales(t, whole, part, { current: b, voltage: a, loss: a * b }, 1e-6);
    }
  });

  test(`${dim}D: a source and its resistance scale as the coil's voltage and resistance do`, async (t) => {
    const { halved, a, b } = parts.at(-1);
    const source = (volts, ohms) => ({ voltage: sine(1 / volts), series_resistance: 1e-3 / ohms });
    const stranded = (turns, k) => ({ kind: 'stranded', turns, resistance: 0.05 / k, ...source(k, k) });
    const wound = [model(dim, [], stranded(TURNS, 1)), model(dim, halved, stranded(TURNS / b, a * b))];
    scales(t, await solve(wound[0]), await solve(wound[1]), { current: 1, voltage: a * b, loss: a * b }, ofWires);
    const solid = [model(dim, [], source(1, 1)), model(dim, halved, source(a, a / b))];
    scales(t, await solve(solid[0]), await solve(solid[1]), { current: b, voltage: a, loss: a * b }, 1e-6);
  });
}

/** A 2D device that is `height` squares high about its middle, with the groups that `region` names. */
const slab = (height, region, wall, coil) =>
  solve(
    device(
      grid({
        counts: [CELLS, height],
        mirrored: true,
        region: ([i, j]) => region(i + 0.5 - CELLS / 2, j + 0.5 - height / 2),
        place: (index) => index.map((k) => 100 * k),
        boundaries: { wall },
      }),
      { core: { relative_permeability: 50 } },
      { w: { ...coil, current: sine(1) } },
      TIME,
    ),
  );
const voltageOf = ({ globals }, factor = 1) => globals['w.voltage_V'].map((value) => factor * value);

test('a plane between whole massive turns leaves them the full current', async (t) => {
  const bars = (x, y) =>
    Math.abs(x) === 1.5 && Math.abs(y) === 1.5 ? `${x > 0 ? 'go' : 'back'}${y > 0 ? 1 : 2}` : 'air';
  const whole = await slab(CELLS, bars, [], { go: ['go1', 'go2'], return: ['back1', 'back2'] });
  const half = await slab(CELLS, (x, y) => y > 0 && bars(x, y), [[1, 0.5]], { go: 'go1', return: 'back1' });
  below(t, errorOf(voltageOf(whole), voltageOf(half, 2)), 1e-6);
});

test('a slice of a long core has its inductance once the two planes are joined', async (t) => {
  const layers = (x) => (Math.abs(x) < 2 ? 'core' : Math.abs(x) > 3 ? 'air' : x > 0 ? 'go' : 'back');
  const coil = { kind: 'stranded', turns: TURNS, resistance: 0, go: 'go', return: 'back' };
  const inductance = async (wall) => {
    const { globals } = await slab(2, layers, wall, coil);
    return (globals['w.voltage_V'][1] * globals.time_s[1]) / globals['w.current_A'][1];
  };
  // L = μ N² w / l for each metre of depth. Each side of the winding adds a third of its width of air.
  const ideal = (MU_0 * TURNS ** 2 * (50 * 4 + 2 / 3)) / 2;
  near(t, await inductance(SIDES), ideal, 0.01);
  below(t, await inductance(SIDES.slice(2)), 0.05 * ideal, 'the inductance with no net flux');
  const warns = async (wall) => /two planes that face/.test((await slab(2, layers, wall, coil)).record.warnings.join());
  t.deepEqual([await warns(SIDES), await warns(SIDES.slice(2))], [false, true]);
});
