import test from 'ava';
import { roundCell } from '../support/grid.js';
import { below, cellCase, errorOf, IRON, referenceCase, sine, solve, worstError } from '../support/solve.js';

const HARD = { 'materials.iron.relative_permeability': 20000, 'time.steps_per_period': 16, 'time.periods': 1 };

for (const name of ['resolved-2d', 'resolved-3d', 'hmm-2d-nonlinear', 'hmm-3d-nonlinear']) {
  test(`${name} converges at μr = 20,000 with 16 steps a period, and balances its power`, async (t) => {
    for (const frequency of [0.01, 1e5, 1e8]) {
      const { globals } = await solve(referenceCase(name), { ...HARD, 'time.frequency': frequency });
      const totals = Object.keys(globals).filter((column) => column.endsWith('.total_W'));
      const supplied = globals['winding.voltage_V'].map((U, n) => U * globals['winding.current_A'][n]);
      below(
        t,
        errorOf(
          supplied,
          supplied.map((_, n) => totals.reduce((sum, column) => sum + globals[column][n], 0)),
        ),
        1e-6,
      );
    }
  });
}

for (const dim of [2, 3]) {
  const iron = { ...IRON, relative_permeability: 20000 };
  const rotating = sine([6e5, 6e5, 0], { phase_deg: [90, 0, 0] });
  const mesh = roundCell(dim, 8 - 2 * dim, 40);

  test(`${dim}D: in a rotating field at low frequency, B is the static cell's and the loss goes as f²`, async (t) => {
    const at = async (frequency, grain = iron) => (await solve(cellCase(mesh, grain, rotating, { frequency }))).globals;
    const [slow, mains, { Bx_T, By_T }] = [await at(0.01), await at(1), await at(1, { ...iron, conductivity: 0 })];
    below(t, worstError({ Bx_T, By_T }, slow), 1e-6);
    below(
      t,
      errorOf(
        mains.joule_W_per_m3,
        slow.joule_W_per_m3.map((loss) => loss * 1e4),
      ),
      1e-5,
    );
  });

  test(`${dim}D: the default tolerance holds the answer to 1e-6`, async (t) => {
    const source = cellCase(mesh, iron, rotating, { steps_per_period: 64 });
    below(
      t,
      worstError((await solve(source, { 'solver.tolerance': 1e-10 })).globals, (await solve(source)).globals),
      1e-6,
    );
  });
}

test('cells that share a factor keep the answer to 1e-6 at μr = 20,000', async (t) => {
  const answer = async (set) => (await solve(referenceCase('hmm-3d-nonlinear'), { ...HARD, ...set })).globals;
  below(t, worstError(await answer({ 'solver.tolerance': 1e-10 }), await answer({})), 1e-6);
});
