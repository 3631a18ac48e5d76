import test from 'ava';
import { permeability } from '../../src/index.js';
import { sheets } from '../support/closed-forms.js';
import { grid, renumbered, roundCell } from '../support/grid.js';
import { below, cellCase, IRON, meshEntry, MU_0, near, sine, writeCase } from '../support/solve.js';

const STEEL = { conductivity: 2e6, relative_permeability: 500 };
const caseOf = (mesh, iron = STEEL, field = sine([1, 0, 0]), regions = { grain: 'iron', insulator: 'air' }) => ({
  ...cellCase(roundCell(2, 1, 30), iron, field),
  materials: { iron, other: { conductivity: 5e7 }, composite: { law: 'cell', mesh, regions } },
});
const tensor = async (source, frequency, more) =>
  (await permeability(writeCase(source), { frequencies: [frequency], ...more }))[0];

function matches(t, row, axes, [re, im], tolerance) {
  near(t, row[`mu_${axes}_re`], re, tolerance);
  near(t, row[`mu_${axes}_im`], im, tolerance);
}

for (const [dimension, normal, along] of [
  [2, 'x', 'y'],
  [2, 'y', 'x'],
  [3, 'z', 'xy'],
  [3, 'x', 'yz'],
]) {
  test(`${dimension}D: a ready lamination across ${normal} meets its closed forms`, async (t) => {
    const source = caseOf({ shape: 'lamination', dimension, normal, size: 0.5, unit: 'mm', fill: 0.9 });
    for (const frequency of [0.01, 50, 5e3, 1e6]) {
      const row = await tensor(source, frequency);
      for (const a of along) matches(t, row, a + a, sheets(5e-4, 0.9, 500, 2e6, frequency), 4e-3);
      near(t, row[`mu_${normal}${normal}_re`], 1 / (0.1 + 0.9 / 500), 1e-8);
      below(t, Math.abs(row[`mu_${normal}${normal}_im`]), 1e-8);
      // The classical loss, σ d² ω² B² / 24 in the steel.
      if (frequency === 50)
        near(t, row[`loss_${along[0]}_W_per_m3_at_1_T`], (2e6 * 25e-8 * (100 * Math.PI) ** 2) / 24 / 0.9, 4e-3);
    }
  });
}

/** Layers of 1 µm along the last axis, named by letters. A dot is the insulator. */
function layers(dim, letters, width = 2) {
  const names = { '.': 'insulator', a: 'grain', b: 'second' };
  return grid({
    counts: [...Array(dim - 1).fill(width), letters.length],
    region: (cube) => names[letters[cube[dim - 1]]],
    place: (index) => index.map((k, a) => (a < dim - 1 ? k / 4 : k)),
  });
}

for (const dim of [2, 3]) {
  test(`${dim}D: sheets of two materials add up, wherever the cell cuts them`, async (t) => {
    const [a, b] = ['a'.repeat(24), 'b'.repeat(20)];
    const [first, second] = [sheets(24e-6, 0.48, 500, 2e6, 1e6), sheets(20e-6, 0.4, 1, 5e7, 1e6)];
    const regions = { grain: 'iron', second: 'other', insulator: 'air' };
    const rows = [];
    for (const letters of [`.${a}....${b}.`, `${a.slice(7)}....${b}..${a.slice(0, 7)}`]) {
      const row = await tensor(caseOf(meshEntry(renumbered(layers(dim, letters), 3)), STEEL, undefined, regions), 1e6);
      matches(t, row, 'xx', [first[0] + second[0] - 1, first[1] + second[1]], 4e-3);
      const n = dim === 2 ? 'yy' : 'zz';
      near(t, row[`mu_${n}_re`], 1 / (0.52 + 0.48 / 500), 1e-8);
      below(t, Math.abs(row[`mu_${n}_im`]), 1e-8);
      rows.push(row);
    }
    matches(t, rows[1], 'xx', [rows[0].mu_xx_re, rows[0].mu_xx_im], 1e-7);
  });
}

test('slanted sheets give the turned tensor', async (t) => {
  const n = 40;
  const square = grid({ counts: [n, n], region: () => 'grain' });
  // The grid's diagonals run along x = y, so bands of triangles are flat sheets.
  const band = ({ nodes }) =>
    nodes.reduce((sum, tag) => sum + square.points[tag - 1].at[0] - square.points[tag - 1].at[1], 3 * n) / 3;
  const elements = square.elements.map((element) => ({
    ...element,
    group: band(element) % n < 30 ? 'grain' : 'insulator',
  }));
  const row = await tensor(caseOf(meshEntry({ ...square, elements })), 1e6);
  const [along, across] = [sheets(30e-6 / Math.SQRT2, 0.75, 500, 2e6, 1e6), 1 / (0.25 + 0.75 / 500)];
  matches(t, row, 'xx', [(along[0] + across) / 2, along[1] / 2], 4e-3);
  matches(t, row, 'xy', [(along[0] - across) / 2, along[1] / 2], 4e-3);
});

test('a fibre that spans the cell is the 2D grain across it, and carries no net current', async (t) => {
  // Two unlike fibres in a cell that is no cube, one of them cut by the sides.
  const region = ([i, j]) =>
    (i + 2) % 18 < 6 && j > 1 && j < 8 ? 'grain' : i > 7 && i < 13 && (j + 1) % 12 < 4 ? 'second' : 'insulator';
  const regions = { grain: 'iron', second: 'other', insulator: 'air' };
  const iron = { conductivity: 2e6, relative_permeability: 3 };
  const at = (counts) =>
    tensor(
      caseOf(
        meshEntry(grid({ counts, region, place: (index) => index.map((k, a) => (a < 2 ? k : k / 20)) })),
        iron,
        undefined,
        regions,
      ),
      2e8,
    );
  const [plane, solid] = [await at([18, 12]), await at([18, 12, 2])];
  for (const axes of ['xx', 'yy']) matches(t, solid, axes, [plane[`mu_${axes}_re`], plane[`mu_${axes}_im`]], 5e-3);
  near(t, solid.mu_zz_re, 1 + (2 * 36) / 216, 0.01);
  t.true(solid.mu_zz_im < -1e-3);
});

test('about a bias, sheets have the slope of the law along it, and B/H across it', async (t) => {
  const source = caseOf({ shape: 'lamination', normal: 'z', size: 0.1, unit: 'mm', fill: 0.9 }, IRON);
  const share = 1 / (1 + (999 * MU_0 * 2000) / 1.5);
  const row = await tensor(source, 2e4, { bias: [2000, 0, 0] });
  matches(t, row, 'xx', sheets(1e-4, 0.9, 1 + 999 * share ** 2, 1e7, 2e4), 4e-3);
  matches(t, row, 'yy', sheets(1e-4, 0.9, 1 + 999 * share, 1e7, 2e4), 4e-3);
  matches(t, await tensor(source, 2e4), 'xx', sheets(1e-4, 0.9, 1000, 1e7, 2e4), 4e-3);
});
