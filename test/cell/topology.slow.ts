import test from 'ava';
import { grid, renumbered, roundCell } from '../support/grid.js';
import { below, cellCase, IRON, MU_0, near, sine, solve, worstError } from '../support/solve.js';

/** A cell of n cubes a side, with its contents moved by whole cubes. */
function voxels(n, isGrain, shift, origin = 0) {
  return grid({
    counts: shift.map(() => n),
    region: (cube) => (isGrain(cube.map((k, a) => (k + shift[a]) % n)) ? 'grain' : 'insulator'),
    place: (index) => index.map((k) => origin + (100 * k) / n),
  });
}

const within = (cube, low, high) => cube.every((k) => k >= low && k <= high);
const SHAPES = {
  'an L': [2, ([i, j]) => within([i, j], 1, 4) && (i < 3 || j < 3)],
  'a tube': [2, (cube) => within(cube, 1, 4) && !within(cube, 2, 3)],
  'two grains': [2, (cube) => within(cube, 0, 1) || within(cube, 3, 4)],
  'a cube': [3, (cube) => within(cube, 1, 3)],
  'a ring': [3, ([i, j, k]) => within([i, j], 1, 4) && !within([i, j], 2, 3) && within([k], 2, 3)],
  'a hollow cube': [3, (cube) => within(cube, 1, 4) && !within(cube, 2, 3)],
};

for (const [name, [dim, isGrain]] of Object.entries(SHAPES)) {
  test(`${name} gives the same answer when the cell is shifted or renumbered`, async (t) => {
    const field = sine([3e5, 1e5, dim === 3 ? 2e5 : 0], { phase_deg: [0, 40, 80] });
    const answer = async (mesh) => (await solve(cellCase(mesh, IRON, field, { frequency: 1e7, periods: 0.5 }))).globals;
    const shifted = (shift, origin) => voxels(6, isGrain, shift.slice(0, dim), origin);
    const whole = await answer(shifted([0, 0, 0]));
    for (const mesh of [
      shifted([0, 0, 0], 1234.5),
      shifted([3, 0, 0]),
      shifted([2, 3, 3]),
      renumbered(shifted([3, 4, 2]), 7),
    ]) {
      below(t, worstError(whole, await answer(mesh)), 1e-6);
    }
  });
}

for (const [dim, n, divisor, tolerance] of [
  [2, 16, 4, 3e-3],
  [3, 6, 10, 0.03],
]) {
  test(`a hollow ${dim}D grain loses what the whole one does, less its core`, async (t) => {
    const source = cellCase(roundCell(dim, n, 40, 0.5), { conductivity: 1e7 }, sine([1e5, 0, 0]), { frequency: 50 });
    const { globals } = await solve(source);
    const rate = (MU_0 * (globals.Hx_A_per_m[3] - globals.Hx_A_per_m[2])) / globals.time_s[1];
    const fill = (dim === 2 ? Math.PI : (4 * Math.PI) / 3) * 0.4 ** dim;
    near(
      t,
      globals.joule_W_per_m3[3],
      ((1 - 0.5 ** (dim + 2)) * fill * 1e7 * 40e-6 ** 2 * rate ** 2) / divisor,
      tolerance,
    );
  });
}

test('a ring carries a loop current, which a slit stops', async (t) => {
  const [, isRing] = SHAPES['a ring'];
  const loss = async (isGrain) => {
    const source = cellCase(voxels(6, isGrain, [0, 0, 0]), { conductivity: 1e7 }, sine([0, 0, 1e5]), { frequency: 50 });
    return (await solve(source)).globals.joule_W_per_m3[3];
  };
  t.true((await loss(isRing)) > 3 * (await loss(([i, j, k]) => isRing([i, j, k]) && !(i === 2 && j === 1))));
});

test('a cell of two elements a side is periodic too', async (t) => {
  const mesh = grid({ counts: [2, 2], region: ([i]) => (i ? 'grain' : 'insulator') });
  const { globals } = await solve(cellCase(mesh, { relative_permeability: 3 }, sine([1, 1])));
  near(t, globals.Bx_T[4], 1.5 * MU_0, 1e-12);
  near(t, globals.By_T[4], 2 * MU_0, 1e-12);
});
