import test from 'ava';
import { device, drawing, SIDES, solid } from '../support/devices.js';
import { grid, renumbered } from '../support/grid.js';
import { below, near, sine, solve, worstError } from '../support/solve.js';
import { loaded } from '../support/windings.js';

const SIGMA = 5.8e7;
/** Of a cube of copper, between two faces. */
const CUBE = 1 / (SIGMA * 1e-4);
const KINDS = { massive: {}, stranded: { kind: 'stranded', turns: 1 } };
const refused = (t, source, message) => t.throwsAsync(loaded(source), { name: 'InputError', message });

/** The peak voltage of a slow current of 1 A, and the losses then. */
async function direct(mesh, coils, materials = {}) {
  const { globals } = await solve(
    device(mesh, materials, coils, { frequency: 0.01, steps_per_period: 8, periods: 0.25 }),
  );
  return Object.fromEntries(Object.entries(globals).map(([name, values]) => [name, values.at(-1)]));
}
const coil = (region, through, direction, more) => ({ region, through, direction, current: sine(1), ...more });
const ringOf = (i, j, middle) => Math.max(Math.abs(i - middle), Math.abs(j - middle));

// A shell one cube thick, round a square ring of air. One loop goes round that ring, and another along it.
const TOROID = solid([9, 9, 5], ([i, j, k]) => {
  const distance = Math.max(Math.abs(ringOf(i, j, 4) - 2), Math.abs(k - 2));
  return distance === 1 ? 'shell' : 'air';
});
const OUTER = [750, 440, 260];

for (const [kind, wires] of Object.entries(KINDS)) {
  const toroid = (through, direction) => ({ w: coil('shell', through, direction, wires) });

  test(`${kind}: a rough direction on any face of a toroid gives the coil of the exact one`, async (t) => {
    const exact = await direct(TOROID, toroid(OUTER, [0, 0, 1]));
    for (const [through, direction] of [
      [OUTER, [0, 0.8, 1]],
      [OUTER, [1.7, 0, 1]],
      [OUTER, [-1.2, -0.7, 1]],
      [
        [650, 440, 350],
        [-1, 0, 0],
      ],
      [
        [550, 440, 260],
        [1, 0.5, -1],
      ],
      [
        [440, 250, 100],
        [0.4, -1, 1],
      ],
    ])
      near(t, (await direct(TOROID, toroid(through, direction)))['w.voltage_V'], exact['w.voltage_V'], 1e-6);
    // The inner wall, the lids and the outer wall have 8, 16 and 24 cubes in a ring. This mesh is coarse for them.
    near(t, exact['w.voltage_V'], (2 / 8 + 4 / 16 + 2 / 24) * CUBE, 0.15);
    const along = await direct(TOROID, toroid(OUTER, [0.5, 1, 0.5]));
    near(t, along['w.voltage_V'], (kind === 'massive' ? 1 / (3 / 8 + 2 / 16 + 3 / 24) : 16 / 8) * CUBE, 0.15);
  });

  test(`${kind}: a direction between two loops, or across both, names them`, async (t) => {
    const along = (direction) => device(TOROID, {}, toroid(OUTER, direction));
    t.deepEqual((await loaded(along([0.3, 0.3, 1]))).warnings, []);
    const both = /runs along \[.*\] \(\d+° from "direction"\), and in another loop along \[/;
    t.regex((await loaded(along([0, 0.8, 1]))).warnings.join(), both);
    await refused(t, along([0, 1, 1]), both);
    await refused(t, along([1, 0, 0]), /coils\.w\.direction: .* must follow the conductor/);
  });

  test(`${kind}: a rough direction keeps the sense of a thick ring, in any numbering`, async (t) => {
    const mesh = solid([7, 7, 6], ([i, j, k]) => (ringOf(i, j, 3) % 3 > 0 && k % 5 > 0 ? 'a' : 'air'));
    const field = async (of, direction) => {
      const source = device(of, {}, { w: coil('a', [450, 340, 260], direction, wires) }, { periods: 0.125 });
      return (await solve(source, { 'output.probes.c': [340, 360, 310] })).globals;
    };
    const exact = await field(mesh, [0, 1, 0]);
    t.true(exact['c.Bz_T'][2] > 0);
    below(t, worstError(exact, await field(mesh, [0, 1, 1.7])), 1e-6);
    below(t, worstError(exact, await field(renumbered(mesh, 7), [-1.7, 1, 0])), 1e-6);
  });

  test(`${kind}: a piece that is apart, or hangs by an edge or a point, is refused`, async (t) => {
    for (const stray of ['0,0,3', '0,1,2', '0,0,2']) {
      const mesh = solid([5, 5, 4], (cube) =>
        (ringOf(cube[0], cube[1], 2) === 1 && cube[2] === 1) || String(cube) === stray ? 'a' : 'air',
      );
      const w = coil('a', [350, 250, 150], [0, 1, 0], wires);
      await refused(t, device(mesh, {}, { w }), /coils\.w\.region: the piece at .* is not joined/);
    }
    const open = solid([5, 5, 3], ([i, j, k]) => (ringOf(i, j, 2) === 1 && k === 1 && i + j > 2 ? 'a' : 'air'));
    await refused(t, device(open, {}, { w: coil('a', [350, 250, 150], [0, 1, 0], wires) }), /cannot close/);
  });

  test(`${kind}: both sides of a slot carry the current, wherever it is given`, async (t) => {
    const mesh = solid([5, 3, 14], ([i, j, k]) => (j === 1 && i % 4 > 0 && (i !== 2 || k < 6 || k > 7) ? 'a' : 'air'));
    const at = async (through) => (await direct(mesh, { w: coil('a', through, [0, 0, 1], wires) }))['w.voltage_V'];
    const R = await at([250, 150, 150]);
    near(t, R, (12 / 3 + 2 / 2) * CUBE, 0.08);
    near(t, await at([150, 150, 690]), R, 1e-6);
  });

  test(`${kind}, 2D: the pieces of a group share its current, also where they meet in a point`, async (t) => {
    const mesh = drawing(['........', '.a..a.b.', '..a.....', '........']);
    const result = await direct(mesh, { w: { go: 'a', return: 'b', current: sine(1), ...wires } });
    near(t, result['a.joule_W'], 1 / (3e-8 * SIGMA), 1e-6);
  });
}

test('a winding that its wires cannot fill evenly draws a warning', async (t) => {
  const inBlock = (i, j, k) => Math.abs(j - 4) < 2 && ringOf(i, k, 4) < 3;
  const mesh = solid([9, 9, 9], ([i, j, k]) => (ringOf(i, k, 4) === 0 || inBlock(i, j, k) ? 'a' : 'air'));
  const { warnings } = await loaded(device(mesh, {}, { w: coil('a', [450, 150, 450], [0, 1, 0], KINDS.stranded) }));
  t.regex(warnings.join(), /coils\.w: .* density is off by \d+ % .* give "resistance"/);
});

test('a current round a hole does not close an open bar', async (t) => {
  const mesh = solid([5, 3, 22], ([i, j, k]) =>
    j === 1 && i % 4 > 0 && k % 21 > 0 && (i !== 2 || k !== 2) ? 'a' : 'air',
  );
  await refused(t, device(mesh, {}, { w: coil('a', [150, 150, 420], [0, 0, 1]) }), /cannot close/);
});

/** A ring "a" of eight cubes, in what `beside` names. */
const ringIn = (beside) =>
  solid([5, 5, 4], ([i, j, k]) => (ringOf(i, j, 2) === 1 && k === 2 ? 'a' : (beside(i, j, k) ?? 'air')));
const turn = (more, region = 'a', z = 250) => coil(region, [350, 240, z], [0, 1, 0], more);
const ALONE = ringIn(() => undefined);
const ON_PLATE = ringIn((i, j, k) => (k === 1 ? 'p' : undefined));

test('a massive coil is insulated from a plate, from a block round it and from another coil', async (t) => {
  const R = (await direct(ALONE, { w: turn() }))['w.voltage_V'];
  for (const mesh of [ON_PLATE, renumbered(ON_PLATE, 3), ringIn(() => 'p')]) {
    const result = await direct(mesh, { w: turn() });
    near(t, result['w.voltage_V'], R, 1e-6);
    below(t, result['p.joule_W'], 1e-9 * R);
  }
  const stacked = ringIn((i, j, k) => (ringOf(i, j, 2) === 1 && k === 1 ? 'b' : undefined));
  const both = await direct(stacked, { w: turn(), v: turn({ current: sine(3) }, 'b', 150) });
  near(t, both['w.voltage_V'], R, 1e-6);
  near(t, both['v.voltage_V'], 3 * R, 1e-6);
  const { notices, warnings } = await loaded(device(ON_PLATE, {}, { w: turn() }));
  t.regex(notices.join(), /coils\.w is insulated from "p"/);
  t.deepEqual(warnings, []);
});

test('insulation is the limit of a thin gap, for the eddy currents too', async (t) => {
  const gapped = grid({
    counts: [5, 5, 5],
    region: ([i, j, k]) => (ringOf(i, j, 2) === 1 && k === 3 ? 'a' : k === 1 ? 'p' : 'air'),
    place: ([i, j, k]) => [100 * i, 100 * j, 100 * k - (k > 2 ? 99.999 : 0)],
  });
  const [touching, apart] = await Promise.all(
    [ON_PLATE, gapped].map((mesh) => solve(device(mesh, {}, { w: turn() }, { frequency: 1e6, periods: 0.25 }))),
  );
  for (const column of ['w.voltage_V', 'p.joule_W'])
    near(t, touching.globals[column][3], apart.globals[column][3], 1e-3);
});

test('bare metal in contact shares the current', async (t) => {
  const [bare, insulated] = [
    await direct(ON_PLATE, { w: turn({ insulated: false }) }),
    await direct(ON_PLATE, { w: turn() }),
  ];
  t.true(bare['w.voltage_V'] < 0.5 * insulated['w.voltage_V']);
  near(t, bare['a.joule_W'] + bare['p.joule_W'], bare['w.voltage_V'], 1e-6);
  const plane = device(drawing(['.a.b.'], SIDES), {}, { w: { go: 'a', return: 'b', current: 1, insulated: false } });
  await refused(t, plane, /coils\.w\.insulated: in 2D/);
});

test('a coil that is only a part of a loop keeps its contacts, with a warning', async (t) => {
  const R = (await direct(ALONE, { w: turn() }))['w.voltage_V'];
  const mesh = solid([5, 5, 4], ([i, j, k]) => (ringOf(i, j, 2) === 1 && k === 2 ? (i === 3 ? 'a' : 'p') : 'air'));
  for (const direction of [
    [0, 1, 0],
    [1.5, 1, 0.5],
  ])
    near(t, (await direct(mesh, { w: turn({ direction }) }))['w.voltage_V'], R, 1e-6);
  t.regex((await loaded(device(mesh, {}, { w: turn() }))).warnings.join(), /coils\.w: it is not insulated from "p"/);
  t.deepEqual((await loaded(device(mesh, {}, { w: turn({ insulated: false }) }))).warnings, []);
});
