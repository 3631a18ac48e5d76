import test from 'ava';
import { device, drawing, imbalance, SIDES, solid, winding } from '../support/devices.js';
import { grid, renumbered, roundCell } from '../support/grid.js';
import {
  below,
  composite,
  errorOf,
  IRON,
  MU_0,
  near,
  peak,
  sine,
  solve,
  worstError,
  writeScratch,
} from '../support/solve.js';

const stranded = (turns, more) => ({ kind: 'stranded', turns, ...more });
const SIX = [...SIDES, [2, 0], [2, 1]];

/** L from the last step of a run under a given current. */
function inductance(globals, R, coil = 'w') {
  const [[I0, I1], [t0, t1]] = [globals[`${coil}.current_A`], globals.time_s].map((values) => values.slice(-2));
  return (globals[`${coil}.voltage_V`].at(-1) - R * I1) / ((I1 - I0) / (t1 - t0));
}

test('2D: a stranded solenoid has its inductance, resistance and field at any frequency', async (t) => {
  const mesh = drawing(['.a...b.'], SIDES, 8);
  const w = stranded(10, { ...winding('b', 'a', sine(2)), fill: 0.5 });
  const set = { 'mesh.depth': 0.25, 'output.probes': { inside: [350, 50], winding: [525, 50] } };
  const { globals, record } = await solve(device(mesh, {}, { w }, { frequency: 1e8, periods: 0.25 }), set);
  const R = (2 * 100 * 0.25) / (0.5 * 5.8e7 * 1e-8);
  near(t, globals['a.joule_W'][4] + globals['b.joule_W'][4], R * 4, 1e-12);
  near(t, inductance(globals, R), 100 * MU_0 * 0.25 * (3 + 2 / 3), 2e-3);
  near(t, globals['inside.By_T'][4], (-MU_0 * 20) / 1e-4, 1e-6);
  near(t, globals['winding.By_T'][4], (-0.75 * MU_0 * 20) / 1e-4, 0.01);
  near(t, record.last_period.mean_density['a.joule_W_per_m3'], record.last_period.mean['a.joule_W'] / 0.25e-8, 1e-12);
});

/** A thick tube from r = 2 to r = 4 (times 100 µm) in a long solenoid: a quarter of it, or all. */
function tube(quarter) {
  const n = 12;
  const cylinder = (x, y) =>
    x === 0 && y === 0 ? [0, 0] : [x, y].map((v) => (50 * v * Math.max(Math.abs(x), Math.abs(y))) / Math.hypot(x, y));
  const middle = quarter ? 0 : n;
  const ringOf = ([i, j]) => Math.max(Math.abs(i + 0.5 - middle), Math.abs(j + 0.5 - middle));
  const outside = quarter
    ? [
        [0, 1],
        [1, 1],
      ]
    : SIDES;
  return grid({
    counts: [n + middle, n + middle, 2],
    mirrored: !quarter,
    region: (cube) => (ringOf(cube) > 4 && ringOf(cube) < 8 ? 'coil' : 'air'),
    place: ([i, j, k]) => [...cylinder(i - middle, j - middle), 25 * k],
    boundaries: { wall: [...outside, [2, 0], [2, 1]] },
  });
}

test('3D: a stranded tube has the even current of a solenoid, whole or between symmetry planes', async (t) => {
  const [a, b, length] = [2e-4, 4e-4, 5e-5];
  // With an even current, H falls in a straight line through the winding. A solid tube would give 14 % less.
  const L = (MU_0 * Math.PI * (a * a + (2 * a * (b - a)) / 3 + (b - a) ** 2 / 6)) / length;
  const R = (Math.PI * (a + b)) / (5.8e7 * (b - a) * length);
  for (const [quarter, share] of [
    [false, 1],
    [true, 0.25],
  ]) {
    const w = stranded(7, { region: 'coil', through: [212, 212, 20], direction: [-1, 1, 0], current: sine(1) });
    const { globals } = await solve(device(tube(quarter), {}, { w }, { frequency: 1e7, periods: 0.25 }), {
      'output.probes.c': [50, 50, 25],
    });
    const resistance = globals['coil.joule_W'][4];
    near(t, resistance, 49 * R * share, 0.01);
    near(t, inductance(globals, resistance), 49 * L * share, 0.01);
    near(t, globals['c.Bz_T'][4], (MU_0 * 7) / length, 1e-3);
  }
});

const isRing = (i, j) => Math.max(Math.abs(i - 3), Math.abs(j - 3)) === 2;
const rings = solid(
  [7, 7, 5],
  ([i, j, k]) => (isRing(i, j) && { 1: 'a', 3: 'b' }[k]) || (i === 3 && j === 3 && k % 4 > 0 ? 'p' : 'air'),
  SIX,
);
const ring = (region, z, more) => ({ region, through: [550, 350, z], direction: [0, 1, 0], ...more });
const PLANE = drawing(['..........', '.ac.pp.db.', '.ac.pp.db.', '..........']);

const TRANSFORMERS = {
  '2D': (core, one, two) =>
    device(PLANE, core, { one: { go: 'b', return: 'a', ...one }, two: { go: 'd', return: 'c', ...two } }),
  '3D': (core, one, two, mesh = rings) => device(mesh, core, { one: ring('a', 150, one), two: ring('b', 350, two) }),
};

for (const [name, transformer] of Object.entries(TRANSFORMERS)) {
  const cores = { resolved: { p: IRON }, multiscale: { iron: IRON, p: composite(roundCell(Number(name[0]), 1, 40)) } };

  for (const [kind, core] of Object.entries(cores)) {
    for (const [coil, wires, integrator] of [
      ['massive', {}, 'bdf2'],
      ['stranded', stranded(3), 'backward-euler'],
    ]) {
      test(`${name}, ${kind}, ${coil}, ${integrator}: the voltage of a current gives that current back`, async (t) => {
        const set = { 'time.integrator': integrator, 'solver.tolerance': 1e-9 };
        const given = await solve(transformer(core, { ...wires, current: sine(300) }, { ...wires, load: 0.01 }), set);
        const { time_s, 'one.voltage_V': U, 'one.current_A': I } = given.globals;
        const file = writeScratch('u.csv', time_s.map((time, n) => `${time},${U[n] + 0.002 * I[n]}\n`).join(''));
        const source = { voltage: { waveform: 'table', file }, series_resistance: 0.002 };
        const back = await solve(transformer(core, { ...wires, ...source }, { ...wires, load: 0.01 }), set);
        below(t, worstError(given.globals, back.globals), 1e-6);
        below(
          t,
          errorOf(
            given.globals['two.voltage_V'],
            given.globals['two.current_A'].map((value) => -0.01 * value),
          ),
          1e-12,
        );
        t.true(peak(given.globals['two.current_A']) > 0.1);
        for (const { globals } of [given, back]) below(t, imbalance(globals), 1e-6);
      });
    }
  }

  test(`${name}: stranded and massive coils are reciprocal`, async (t) => {
    const core = { p: { conductivity: 1e7, relative_permeability: 50 } };
    const forth = await solve(transformer(core, stranded(5, { current: sine(1) }), { load: 'open' }));
    const back = await solve(transformer(core, stranded(5, { load: 'open' }), { current: sine(1) }));
    t.true(forth.globals['two.voltage_V'][1] > 0);
    below(t, errorOf(forth.globals['two.voltage_V'], back.globals['one.voltage_V']), 1e-8);
  });
}

test('a stranded coil is the same in any numbering', async (t) => {
  const run = async (mesh) =>
    (await solve(TRANSFORMERS['3D']({}, stranded(5, { voltage: sine(1) }), { load: 0 }, mesh))).globals;
  const [plain, shuffled] = [await run(rings), await run(renumbered(rings, 5))];
  below(t, worstError(plain, shuffled), 1e-7);
});

test('a transformer on a closed core has the ratio of its turns, for voltages and for currents', async (t) => {
  const mesh = drawing(['...........', '.ppppppppp.', '.pacpppdbp.', '.ppppppppp.', '...........']);
  const coils = {
    one: stranded(10, { go: 'b', return: 'a', resistance: 0, voltage: sine(100) }),
    two: stranded(30, { go: 'd', return: 'c', resistance: 0, load: 1e6 }),
  };
  const { globals: g } = await solve(device(mesh, { p: { relative_permeability: 1e8 } }, coils));
  below(
    t,
    errorOf(
      g['two.voltage_V'],
      g['one.voltage_V'].map((U) => 3 * U),
    ),
    1e-3,
  );
  below(
    t,
    errorOf(
      g['one.current_A'],
      g['two.current_A'].map((I) => -3 * I),
    ),
    0.01,
  );
});

test('a voltage step gives the current of an RL circuit, to second order with BDF2', async (t) => {
  const mesh = drawing(['.a...b.']);
  const coil = (more) => ({ w: stranded(10, { go: 'b', return: 'a', resistance: 20, ...more }) });
  const L = inductance((await solve(device(mesh, {}, coil({ current: sine(1) })))).globals, 20);
  for (const [integrator, order] of [
    ['backward-euler', 1],
    ['bdf2', 2],
  ]) {
    const errors = [];
    for (const steps of [40, 80]) {
      const source = {
        ...device(mesh, {}, coil({ voltage: 10, series_resistance: 30 })),
        time: { frequency: 1e5, end: L / 25, steps, integrator },
      };
      errors.push(Math.abs((await solve(source)).globals['w.current_A'][steps] - 0.2 * (1 - Math.exp(-2))));
    }
    near(t, Math.log2(errors[0] / errors[1]), order, 0.05);
  }
});

test('a stranded coil whose current cannot close is refused by name', async (t) => {
  const refused = (source, message) => t.throwsAsync(solve(source), { name: 'InputError', message });
  const [good, bad] = [winding('d', 'c'), winding('b', '')].map((coil) => stranded(2, coil));
  for (const core of [{ p: IRON }, { p: { relative_permeability: 5 } }])
    await refused(device(PLANE, core, { good, bad }), /coils\.bad: the current has no way back/);
  const bar = stranded(2, { region: 'bar', through: [150, 150, 200], direction: [0, 0, 1], voltage: sine(1) });
  const column = (ends, wall) => solid([3, 3, 4], ([i, j, k]) => (i === 1 && j === 1 && ends(k) ? 'bar' : 'air'), wall);
  for (const mesh of [
    column((k) => k % 3 > 0),
    column((k) => k > 0),
    column(() => true, SIX),
    column(() => true, SIDES),
  ])
    await refused(device(mesh, {}, { bar }), /coils\.bar: .* cannot close/);
  await refused(
    device(rings, {}, { w: stranded(2, ring(['a', 'b'], 150, { current: 1 })) }),
    /coils\.w\.region: the piece at .* is not joined/,
  );
});

test('a stranded loop may lie along a wall, and a dead end is refused', async (t) => {
  const lying = solid([7, 7, 2], ([i, j, k]) => (isRing(i, j) && k === 0 ? 'a' : 'air'));
  const { globals } = await solve(device(lying, {}, { w: stranded(1, ring('a', 50, { current: sine(1) })) }));
  // A square loop of 16 cubes.
  near(t, globals['a.joule_W'][4], 16 / (5.8e7 * 1e-4), 0.05);
  const tee = solid([6, 3, 3], ([i, j, k]) => (j === 1 && (i === 1 || (k === 1 && i > 0 && i < 5)) ? 'bar' : 'air'));
  const w = stranded(1, { region: 'bar', through: [150, 150, 50], direction: [0, 0, 1], current: 1 });
  await t.throwsAsync(solve(device(tee, {}, { w })), { message: /coils\.w: no current reaches its part at/ });
});
