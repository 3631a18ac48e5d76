import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import test from 'ava';
import { check, permeability, report } from '../../src/index.js';
import { roundCell } from '../support/grid.js';
import { FRICTION, LOSSY, lossyDevice, PARTS, sample, STEEL } from '../support/hysteretic.js';
import {
  below,
  cellCase,
  errorOf,
  inPackage,
  MU_0,
  near,
  scratch,
  sine,
  solve,
  stoppedAt,
  worstError,
  writeCase,
  writeScratch,
} from '../support/solve.js';

test('under an imposed B, a plain material and a sheet lose what the closed forms say', async (t) => {
  const chi = 1999 * MU_0;
  // B = μ0 H + χ (H − ω κ), and the loss is 4 f ω κ χ (H − κ).
  const hysteresisAt = (B) => 4 * 50 * 0.7 * 50 * chi * ((B + chi * 0.7 * 50) / (MU_0 + chi) - 50);
  const plain = await solve(sample('steel', { flux: sine([0.6, 0.8, 0]) }));
  below(
    t,
    errorOf(
      plain.globals.time_s.map((time) => 0.8 * Math.sin(100 * Math.PI * time)),
      plain.globals.By_T,
    ),
    1e-6,
  );
  const { W, W_per_m3, W_per_kg } = plain.record.last_period.losses.cell;
  near(t, W_per_m3.hysteresis, hysteresisAt(1), 1e-5);
  t.deepEqual([W, W_per_m3.eddy, W_per_m3.excess, W_per_kg.total], [undefined, 0, 0, W_per_m3.total / 7600]);

  const sheet = (await solve(sample('stack', { flux: sine([0.95, 0, 0]) }))).record.last_period.losses.cell;
  near(t, sheet.W_per_kg.hysteresis, hysteresisAt(1) / 7600, 2e-3);
  near(t, sheet.W_per_kg.eddy, (2e6 * (Math.PI * 50 * 0.2e-3) ** 2) / 6 / 7600, 0.03);
});

test('a cell under an imposed B resumes, and its report gives the parts of the loss', async (t) => {
  const source = sample(
    'stack',
    { flux: { waveform: 'triangle', amplitude: [1, 0.5, 0.01] } },
    { steps_per_period: 12 },
    LOSSY,
  );
  const { globals } = await solve(source);
  const { out } = await solve(source, {}, stoppedAt(8));
  await t.throwsAsync(solve(source, { 'materials.steel.hysteresis': FRICTION }, { out, resume: true }), {
    message: /has changed in materials.steel.hysteresis/,
  });
  below(t, worstError(globals, (await solve(source, {}, { out, resume: true })).globals), 1e-5);
  const page = readFileSync(await report([out]), 'utf8');
  for (const text of ['Total loss, cell', 'W/kg', 'Hysteresis loss, cell', 'Excess losses'])
    t.true(page.includes(text), text);
});

test('a stored checkpoint with hysteresis resumes', async (t) => {
  const [source, out] = [lossyDevice({ voltage: sine(5000) }, { steps_per_period: 12, integrator: 'bdf2' }), scratch()];
  cpSync(inPackage('test', 'fixtures', 'run-v1-hysteresis'), out, { recursive: true });
  const steps = [];
  const { globals } = await solve(source, {}, { out, resume: true, onStep: ({ step }) => steps.push(step) });
  t.is(steps[0], 6);
  below(t, worstError((await solve(source)).globals, globals), 1e-5);
});

test('a step that is halved leaves no trace in the memory', async (t) => {
  const field = sine([3e5, 1e5], { phase_deg: [0, 90] });
  const source = (steps) => cellCase(roundCell(2, 2, 40), LOSSY, field, { steps_per_period: steps, periods: 1 / 4 });
  const whole = await solve(source(4));
  const halved = await solve(source(4), { 'solver.max_iterations': whole.record.macro_iterations - 1 });
  t.is(halved.record.halved_steps, 1);
  near(t, halved.globals.Bx_T.at(-1), whole.globals.Bx_T.at(-1), 0.02);
  t.true(halved.globals.hysteresis_W_per_m3.at(-1) > 0);
});

test('a small signal moves only the parts with no pinning', async (t) => {
  const file = writeCase({ materials: sample('stack').materials });
  const notices = [];
  const [row] = await permeability(file, { frequencies: [1], onNotice: (text) => notices.push(text) });
  near(t, row.mu_xx_re, 1 + 0.95 * 0.3 * 1999, 1e-6);
  t.regex(notices.join('\n'), /Warning: "stack" has hysteresis/);
});

test('a run outside the fitted range says where', async (t) => {
  const range = { frequency: [50, 400], flux: [0.2, 1], bias: [0, 0] };
  const warned = async (flux, frequency) => {
    const { record } = await solve(sample('steel', { flux }, { frequency, steps_per_period: 8 }, { ...STEEL, range }));
    return record.warnings.find((text) => /fitted/.test(text)) ?? '';
  };
  t.is(await warned(sine([1, 0, 0]), 400), '');
  t.regex(await warned(sine([1, 1, 0]), 1000), /frequency is 1 kHz, .* B is 1.41 T, and the data span 200 mT to 1 T/);
  t.regex(await warned(sine([0.3, 0, 0], { offset: [0, 0, 0.9] }), 50), /fitted on: the DC bias/);
  const { record } = await solve(lossyDevice(), {
    'materials.p.range': { flux: [0, 1e-3] },
    'materials.f.range': { flux: [0, 3] },
  });
  t.deepEqual(
    record.warnings.filter((text) => /fitted/.test(text)).map((text) => text.slice(0, 3)),
    ['"p"'],
  );
});

test('materials come from other files, with their tables, and bad parts are refused by name', async (t) => {
  const curve = writeScratch('curve.csv', 'H,B\n0,0\n100,1\n1000,1.5\n100000,2\n');
  const other = curve.replace('curve.csv', 'material.toml');
  writeFileSync(other, 'version = 1\n[materials.steel]\nlaw = "table"\nfile = "curve.csv"\n');
  const { cell, time } = sample('steel', { field: sine([100, 0, 0]) }, { periods: 0.25 });
  const source = { include: [other], cell, time };
  near(t, (await solve(source)).globals.Bx_T.at(-1), 1, 1e-4);
  const hysteresis = { 'materials.steel.hysteresis': PARTS };
  t.true((await solve(source, hysteresis, { out: scratch() })).globals.Bx_T.at(-1) < 0.5);

  const refused = (content, set, message) =>
    t.throwsAsync(check(writeCase(content), { set }), { name: 'InputError', message });
  await refused({ ...source, materials: { steel: STEEL } }, {}, /materials.steel: .* has a material of this name too/);
  await refused({ ...source, include: 'case.toml' }, {}, /leads back to this file/);
  await refused(source, { 'materials.x.library': 'N88' }, /materials.x.library: there is no "N88"/);
  await refused(source, { 'materials.steel.hysteresis': PARTS.slice(1) }, /hysteresis: the weights must sum to 1/);
  await refused(
    source,
    { 'materials.steel.hysteresis': [{ weight: 1, pinning: 1, mobility: [0, 0] }] },
    /could never move/,
  );
  await refused(source, { 'materials.steel': { hysteresis: PARTS } }, /is not magnetic/);
  await refused(source, { 'cell.flux': sine([1, 0, 0]) }, /either "field", which imposes H, or "flux"/);
});
