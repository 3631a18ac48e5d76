import test from 'ava';
import { device, drawing, SIDES, solid, winding } from '../support/devices.js';
import { grid, renumbered, roundCell } from '../support/grid.js';
import { below, composite, errorOf, IRON, MU_0, near, peak, sine, solve, worstError } from '../support/solve.js';

test('two bars between symmetry planes have the resistance and inductance of a solenoid', async (t) => {
  const mesh = drawing(['.a...b.'], SIDES, 4);
  const source = device(mesh, {}, { w: winding('b', 'a', sine(2, { offset: 3, phase_deg: 30 })) }, { frequency: 1000 });
  const { globals } = await solve(source, { 'mesh.depth': 0.25 });
  const [I, U] = [globals['w.current_A'], globals['w.voltage_V']];
  near(t, I[4], 3 + 2 * Math.sin(Math.PI / 2 + Math.PI / 6), 1e-14);
  const [R, L] = [(2 * 0.25) / (5.8e7 * 1e-8), MU_0 * 0.25 * (3 + 2 / 3)];
  for (let n = 4; n <= 16; n++) near(t, (U[n] - R * I[n]) / ((I[n] - I[n - 1]) / globals.time_s[1]), L, 0.01);
});

test('each region of a coil is a turn, and at 0.01 Hz the voltage is resistive', async (t) => {
  const { globals } = await solve(
    device(drawing(['.....', '.a.c.', '.....', '.b.d.', '.....']), {}, { w: winding('ab', 'cd') }, { frequency: 0.01 }),
  );
  near(t, globals['w.voltage_V'][4], (4 * 1000) / (5.8e7 * 1e-8), 1e-7);
});

test('two coils are reciprocal, and a conductor between them carries no net current', async (t) => {
  const mesh = drawing(['........', '.a..s.c.', '.a..s...', '........', '..b...d.', '........']);
  const voltage = async (first, second, column) => {
    const coils = { one: winding('a', 'b', sine(first)), two: winding('c', 'd', sine(second)) };
    return (await solve(device(mesh, { s: { conductivity: 1e7, relative_permeability: 50 } }, coils))).globals[column];
  };
  const induced = await voltage(1, 0, 'two.voltage_V');
  t.true(peak(induced) > 1e-3);
  below(t, errorOf(induced, await voltage(0, 1, 'one.voltage_V')), 1e-9);

  // Such a conductor is the same as a coil that is left open.
  const passive = await solve(device(mesh, {}, { one: winding('a', 'b') }));
  const open = await solve(device(mesh, {}, { one: winding('a', 'b'), three: winding('c', 'd', sine(0)) }));
  below(t, worstError(passive.globals, open.globals), 1e-9);
  await t.throwsAsync(solve(device(mesh, {}, { one: winding('a', ''), two: winding('c', 'd') })), {
    message: /coils\.one: the current has no way back/,
  });
});

test('half a model gives half the power, for both kinds of symmetry plane', async (t) => {
  const rows = ['........', '.a.ss.b.', '.a.ss.b.', '........'];
  const part = (size, wall, origin) => {
    const whole = grid({
      counts: [16, 8],
      mirrored: true,
      region: ([i, j]) => rows[j >> 1][i >> 1].replace('.', 'air'),
    });
    const keeps = new Set(
      whole.points.filter(({ at }) => at[0] >= origin[0] && at[1] >= origin[1]).map(({ tag }) => tag),
    );
    const onWall = (tags) =>
      wall.some(([axis, value]) => tags.every((tag) => whole.points[tag - 1].at[axis] === value));
    const elements = whole.elements.filter(({ nodes }) => nodes.every((tag) => keeps.has(tag)));
    const sides = elements.flatMap(({ nodes }) => nodes.map((_, k) => nodes.toSpliced(k, 1))).filter(onWall);
    const points = whole.points.map(({ tag, at }) => ({ tag, at: at.map((x) => size * x) }));
    return { points, elements: [...elements, ...sides.map((nodes) => ({ group: 'wall', nodes }))] };
  };
  const outer = [
    [0, 0],
    [0, 16],
    [1, 0],
    [1, 8],
  ];
  const power = async (mesh, coil, share) => {
    const { globals } = await solve(device(mesh, { s: IRON }, { w: coil }));
    return ['s.joule_W', 's.magnetic_W'].map((column) => globals[column].map((value) => value / share));
  };
  const whole = await power(part(50, outer, [0, 0]), winding('b', 'a'), 1);
  const upper = await power(part(50, [...outer, [1, 4]], [0, 4]), winding('b', 'a', sine(500)), 0.5);
  const right = await power(part(50, outer, [8, 0]), winding('b', ''), 0.5);
  for (const half of [upper, right]) for (const k of [0, 1]) below(t, errorOf(whole[k], half[k]), 1e-6);
});

const LAYOUT = ['........', '.a.pq.b.', '.a.qp.b.', '... ....', '........'];

test('a device is the same in any numbering, with separate symmetry planes and a hole', async (t) => {
  const mesh = drawing(LAYOUT, [
    [1, 0],
    [1, 1],
  ]);
  const materials = { iron: IRON, p: composite(roundCell(2, 2, 40)), q: IRON };
  const answer = async (of) => (await solve(device(of, materials, { w: winding('b', 'a') }, { periods: 0.5 }))).globals;
  below(t, worstError(await answer(mesh), await answer(renumbered(mesh, 11))), 1e-6);
});

test('several composites each keep their own law, on any number of threads', async (t) => {
  // A cell that is all one insulator is that material.
  const [soft, hard] = [{ ...IRON, conductivity: 0, relative_permeability: 20 }, { relative_permeability: 5 }];
  const uniform = (name) => ({ ...composite(roundCell(2, 1, 40)), regions: { grain: name, insulator: name } });
  const coils = { w: winding('b', 'a') };
  const plain = await solve(device(drawing(LAYOUT), { p: soft, q: hard }, coils));
  for (const threads of [1, 3]) {
    const cells = await solve(
      device(drawing(LAYOUT), { soft, hard, p: uniform('soft'), q: uniform('hard') }, coils),
      {},
      { threads },
    );
    t.is(cells.record.cells, 32);
    below(t, worstError(plain.globals, cells.globals), 1e-6);
  }
});

test('3D: a bar between two walls has its resistance, wherever its section is taken', async (t) => {
  const mesh = solid([4, 4, 5], ([i, j]) => (i === 1 && (j === 1 || j === 2) ? 'bar' : 'air'));
  for (const [through, direction] of [
    [
      [150, 200, 250],
      [0, 0, 1],
    ],
    [
      [150, 200, 0],
      [0, 0, 1],
    ],
    [
      [100, 100, 500],
      [0.2, 0, -1],
    ],
  ]) {
    const { globals } = await solve(
      device(mesh, {}, { w: { region: 'bar', through, direction, current: sine(1) } }, { frequency: 0.01 }),
    );
    near(t, globals['w.voltage_V'][4], 5e-4 / (5.8e7 * 2e-8), 1e-7);
  }
});

test('3D: a slanted direction gives the same coil, and one across the conductor is refused', async (t) => {
  const mesh = solid([6, 6, 2], ([i, j]) => (i % 5 > 0 && j % 5 > 0 ? 'bar' : 'air'));
  const along = (direction, z) =>
    solve(device(mesh, {}, { w: { region: 'bar', through: [300, 300, z], direction, current: sine(1) } }));
  const { globals } = await along([0, 0, 1], 100);
  for (const z of [10, 100, 200]) below(t, worstError(globals, (await along([2, -1, 1], z)).globals), 1e-9);
  await t.throwsAsync(along([1, 0, 0], 100), { message: /direction must follow the conductor/ });
});

test('3D: two rings couple with the sign of their directions, and a ring that is no coil is shorted', async (t) => {
  const isRing = (i, j) => Math.max(Math.abs(i - 3), Math.abs(j - 3)) === 2;
  const region = ([i, j, k]) => (isRing(i, j) && { 1: 'low', 3: 'high' }[k]) || 'air';
  const mesh = solid([7, 7, 5], region, [...SIDES, [2, 0], [2, 1]]);
  const ring = (name, z, sign, amplitude) => ({
    region: name,
    through: [550, 350, z],
    direction: [0, sign, 0],
    current: sine(amplitude),
  });
  const run = async (of, coils) =>
    (await solve(device(of, {}, { one: ring('low', 150, 1, 1), ...coils }, { frequency: 1e7 }))).globals;
  const [along, against] = [
    await run(mesh, { two: ring('high', 350, 1, 0) }),
    await run(mesh, { two: ring('high', 350, -1, 0) }),
  ];
  t.true(along['two.voltage_V'][1] > 0);
  below(
    t,
    errorOf(
      along['two.voltage_V'],
      against['two.voltage_V'].map((U) => -U),
    ),
    1e-9,
  );
  below(t, worstError(along, await run(renumbered(mesh, 3), { two: ring('high', 350, 1, 0) })), 1e-9);

  // Prescribing the current that gives zero voltage, in the first step, is the same as no coil.
  const driven = await run(mesh, { two: ring('high', 350, 1, 1) });
  const current = along['two.voltage_V'][1] / (along['two.voltage_V'][1] - driven['two.voltage_V'][1]);
  const expected = along['one.voltage_V'][1] + current * (driven['one.voltage_V'][1] - along['one.voltage_V'][1]);
  near(t, (await run(mesh, {}))['one.voltage_V'][1], expected, 1e-9);
});

test('3D: a coil whose current cannot close is refused by name', async (t) => {
  const mesh = solid([3, 3, 4], ([i, j, k]) => (i === 1 && j === 1 && k % 3 > 0 ? 'bar' : 'air'));
  const coil = (through) => device(mesh, {}, { w: { region: 'bar', through, direction: [0, 0, 1], current: sine(1) } });
  await t.throwsAsync(solve(coil([150, 150, 200])), { name: 'InputError', message: /coils\.w: .* cannot close/ });
  await t.throwsAsync(solve(coil([50, 50, 200])), {
    name: 'InputError',
    message: /coils\.w\.through: \(50, 50, 200\) is not in/,
  });
});
