import test from 'ava';
import { loadCase } from '../../src/case/load.js';
import { cellFactory } from '../../src/cell/factory.js';
import { ModalCells } from '../../src/cell/reduced/modal-cells.js';
import { operatorsOfCell } from '../../src/cell/model.js';
import { reduceLinearCell } from '../../src/cell/reduced/modal-reduction.js';
import { loadBackend } from '../../src/fem/backend.js';
import { makeBlock } from '../../src/fem/block.js';
import { newton } from '../../src/fem/step/newton.js';
import { Problem } from '../../src/fem/step/problem.js';
import { strideOf } from '../../src/fem/step/stride.js';
import { Workspace } from '../../src/fem/step/workspace.js';
import { centreOf, measureOf, nodesOf } from '../../src/mesh/mesh.js';
import { roundCell } from '../support/grid.js';
import { below, cellCase, errorOf, IRON, sine, solve, writeCase } from '../support/solve.js';

const backend = await loadBackend('auto');
const ROTATING = sine([6e5, 4e5, 0], { phase_deg: [90, 0, 0] });
const dt = 1e-7;

async function load(dim, iron = IRON, n = 8 - 2 * dim) {
  const { model } = await loadCase({ file: writeCase(cellCase(roundCell(dim, n, 40), iron, ROTATING)) });
  return { cell: model.subject.composite.cell, settings: model.settings };
}

const fullCell = async (model, settings) =>
  (await cellFactory({ model, dim: model.mesh.dim, settings, lone: true }))(1);

/** A cell after one step from rest to the field H. */
async function solved(cell, step, H) {
  const workspace = new Workspace(backend, backend.scalar, operatorsOfCell(backend, cell));
  const problem = new Problem(workspace, workspace.newSolver(), 'backward-euler');
  await problem.begin(strideOf('backward-euler', step, step));
  problem.drive(H.map((value) => Float64Array.of(value)));
  await newton(problem, 1e-10, 100);
  return problem;
}

const request = (H) => ({
  ...strideOf('backward-euler', dt, dt),
  newStep: true,
  accuracy: 1e-10,
  wantTangent: true,
  H: Float64Array.from(H),
});

for (const dim of [2, 3]) {
  const field = [2e5, 1e5, -5e4].slice(0, dim);

  test(`${dim}D: H·ΔB/Δt = P_eddy + P_mag`, async (t) => {
    const { globals: g } = await solve(cellCase(roundCell(dim, 2, 40), IRON, ROTATING));
    const work = (n) =>
      [...'xyz'].reduce((sum, a) => sum + g[`H${a}_A_per_m`][n] * (g[`B${a}_T`][n] - g[`B${a}_T`][n - 1]), 0);
    const supplied = g.time_s.map((_, n) => (n === 0 ? 0 : work(n) / g.time_s[1]));
    below(
      t,
      errorOf(
        supplied,
        g.joule_W_per_m3.map((joule, n) => joule + g.magnetic_W_per_m3[n]),
      ),
      1e-6,
    );
  });

  test(`${dim}D: ⟨h⟩ − M = H`, async (t) => {
    const { cell } = await load(dim);
    const problem = await solved(cell, 1e-9, field);
    const { operators } = problem.workspace;

    const [mean, moment] = [
      [0, 0, 0],
      [0, 0, 0],
    ];
    for (const { elements } of cell.regions) {
      const { unknowns, shapes, geometry, points } = makeBlock(operators.space, operators.pattern, elements, 1);
      elements.forEach((element, e) => {
        const share = (points * geometry[e * (1 + points * dim)]) / measureOf(cell.mesh);
        const y = centreOf(cell.mesh, nodesOf(cell.mesh, element)).map((x) => x * 1e-6);
        for (let i = unknowns.start[e]; i < unknowns.start[e + 1]; i++) {
          const modes = shapes
            .slice((3 * dim - 3) * i, (3 * dim - 3) * (i + 1))
            .map((value) => value * problem.x[unknowns.item[i]] * share);
          const j = dim === 2 ? [0, 0, modes[2]] : modes.slice(3).map((value) => value / 2);
          for (let a = 0; a < dim; a++) {
            mean[a] += modes[a];
            moment[a] += y[(a + 1) % 3] * j[(a + 2) % 3] - y[(a + 2) % 3] * j[(a + 1) % 3];
          }
        }
      });
    }
    t.true(Math.abs(moment[0]) > 0.01 * field[0]);
    below(
      t,
      errorOf(
        field,
        field.map((_, a) => mean[a] - moment[a]),
      ),
      1e-9,
    );
  });

  test(`${dim}D: T is symmetric and is the derivative of B`, async (t) => {
    // Small enough for direct solves. Iterative ones trade the tangent's last digits for speed.
    const { cell } = await load(dim, IRON, dim === 2 ? 4 : 1);
    const problem = await solved(cell, dt, field);
    await problem.correct(() => 0, true);
    const T = (a, c) => problem.ports.tangent[a * dim + c][0];
    for (let c = 0; c < dim; c++) {
      const moved = (delta) =>
        solved(
          cell,
          dt,
          field.map((value, a) => value + (a === c ? delta : 0)),
        );
      const [above, beneath] = [await moved(20), await moved(-20)];
      const differences = field.map((_, a) => (above.ports.reaction(a)[0] - beneath.ports.reaction(a)[0]) / 40);
      below(
        t,
        errorOf(
          differences,
          field.map((_, a) => T(a, c)),
        ),
        1e-6,
      );
      below(
        t,
        errorOf(
          differences,
          field.map((_, a) => T(c, a)),
        ),
        1e-6,
      );
    }
  });

  test(`${dim}D: a rejected trial leaves no trace`, async (t) => {
    const { cell, settings } = await load(dim);
    const results = [];
    for (const trials of [[], [field.map((value) => -5 * value)]]) {
      const cells = await fullCell(cell, settings);
      await cells.solve(request(field.toReversed()));
      await cells.accept();
      for (const H of trials) await cells.solve(request(H));
      const { B, joule } = await cells.solve(request(field));
      results.push([[...B], [...joule]]);
    }
    for (const k of [0, 1]) below(t, errorOf(results[0][k], results[1][k]), 1e-8);
  });

  test(`${dim}D: the modes of a linear cell give the full cell's answer to a rough drive`, async (t) => {
    const { cell, settings } = await load(dim, { conductivity: 1e7, relative_permeability: 2000 });
    const sets = [
      await fullCell(cell, settings),
      new ModalCells(
        reduceLinearCell(backend, operatorsOfCell(backend, cell), 1 / (30 * dt), 2 / dt).model,
        1,
        'backward-euler',
      ),
    ];
    const series = sets.map(() => ({ B: [], joule: [], magnetic: [] }));
    for (let n = 1; n <= 30; n++) {
      for (const [k, cells] of sets.entries()) {
        const result = await cells.solve(request(field.map((value, a) => value * (1 + Math.sin(n * n * (a + 1))))));
        await cells.accept();
        for (const key of Object.keys(series[k])) series[k][key].push(...result[key]);
      }
    }
    for (const key of Object.keys(series[0])) below(t, errorOf(series[0][key], series[1][key]), 1e-8, key);
  });
}
