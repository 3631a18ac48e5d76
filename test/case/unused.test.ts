import test from 'ava';
import { check, permeability } from '../../src/index.js';
import { inPackage, referenceCase } from '../support/solve.js';

const [DEVICE, RESOLVED, CELL] = ['hmm-2d-nonlinear', 'resolved-2d', 'cell-2d-linear'].map(referenceCase);

async function warningsOf(work) {
  const notices = [];
  await work((text) => notices.push(text));
  return notices.filter((text) => /^Warning: .*has no effect/.test(text));
}

for (const [file, set, warning] of [
  [DEVICE, { 'solver.paper.residual': 1e-3 }, /solver\.paper\.residual .*scheme = "paper"/],
  [DEVICE, { 'solver.scheme': 'paper', 'solver.tolerance': 1e-3 }, /solver\.tolerance .*\[solver\.paper\]/],
  [DEVICE, { 'solver.reduction_tolerance': 0.01, 'solver.tolerance': 1e-9 }, /solver\.tolerance .* stops at 0\.0001/],
  [DEVICE, { 'materials.composite.reduced_model': 'a.rom' }, /reduced_model .* Set solver\.reduction_tolerance/],
  [DEVICE, { 'materials.irn.conductivity': 1 }, /--set materials\.irn\.conductivity .* Did you mean "iron"/],
  [RESOLVED, { 'solver.cell_model': 'static' }, /solver\.cell_model .* no composite/],
  [CELL, { 'solver.scheme': 'paper', 'solver.paper.powers': 0 }, /solver\.paper\.powers .* single cell/],
  [inPackage('test', 'fixtures', 'block-41.msh'), { 'mesh.unit': 'mm' }, /--set mesh\.unit .* without its case/],
]) {
  test(`warns that ${JSON.stringify(set)} has no effect`, async (t) => {
    const warnings = await warningsOf((onNotice) => check(file, { set, onNotice }));
    t.is(warnings.length, 1);
    t.regex(warnings[0], warning);
  });
}

test('keys that have an effect draw no warning', async (t) => {
  const set = { 'solver.scheme': 'paper', 'solver.paper.residual': 1e-3, 'materials.iron.conductivity': 1e6 };
  t.deepEqual(await warningsOf((onNotice) => check(DEVICE, { set, onNotice })), []);
});

test('permeability warns of the keys and the bias that it does not use', async (t) => {
  const set = { 'time.frequency': 50, 'materials.iron.conductivity': 1e6 };
  const warnings = await warningsOf((onNotice) =>
    permeability(CELL, { frequencies: [1], bias: [1, 0], set, onNotice }),
  );
  t.is(warnings.length, 2);
  t.regex(warnings.join('\n'), /--set time\.frequency .*\n.*--bias/);
});
