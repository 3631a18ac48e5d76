import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { parseAssignment } from '../../src/case/overrides.js';
import { check } from '../../src/index.js';
import { grid, roundCell, toMsh } from '../support/grid.js';
import { cellCase, inPackage, IRON, referenceCase, sine, writeCase, writeScratch } from '../support/solve.js';

const DEVICE = referenceCase('hmm-2d-nonlinear');
const FAULTS = [
  [{ 'time.period': 2 }, /time: unknown key "period". The keys here are: frequency, steps_per_period, periods/],
  [{ colour: 'red' }, /toml: unknown key "colour"/],
  [{ version: 2 }, /version: must be 1, not 2/],
  [{ 'mesh.unit': undefined }, /mesh\.unit: is missing. Give "m" or "cm" or "mm" or "um"/],
  [{ 'mesh.file': 'nowhere.msh' }, /mesh\.file: cannot read .*nowhere\.msh: there is no such file/],
  [{ 'mesh.parameters.n': 1 }, /mesh\.parameters: only a \.geo/],
  [{ 'materials.iron.conductivity': -1 }, /materials\.iron\.conductivity: must be at least 0, not -1/],
  [{ 'materials.iron.conductivity': NaN }, /conductivity: must be a finite number, not NaN/],
  [{ 'materials.iron.saturation': '1.5' }, /saturation: must be a finite number, not "1.5"/],
  [{ 'materials.iron.law': 'magic' }, /materials\.iron\.law: must be "linear"/],
  [{ 'materials.copper.saturation': 1 }, /materials\.copper: unknown key "saturation"/],
  [{ 'materials.copper.conductivity': 0 }, /coils\.winding\.go: "right" does not conduct/],
  [{ 'materials.composite.regions.grain': 'composite' }, /regions\.grain: "composite" is itself a cell/],
  [{ 'materials.composite.mesh.file': 'meshes/ball-cell-coarse.msh' }, /is 3D, but the device is 2D/],
  [{ 'regions.core': 'constructor' }, /regions\.core: there is no material "constructor"/],
  [{ 'regions.yoke': 'iron' }, /regions\.yoke: .* has no "yoke" among its regions. It has: "core" \(1\), "left" \(3\)/],
  [{ 'regions.1': 'air' }, /"1" and "core" overlap/],
  [{ regions: { core: 'air', air: 'air' } }, /regions: give a material to "left" \(3\), "right" \(4\)/],
  [{ 'boundaries.normal_field': ['core'] }, /has no "core" among its boundaries/],
  [{ 'coils.winding.return': ['right'] }, /"right" is already used by coils\.winding\.go/],
  [{ 'coils.winding.region': 'right' }, /the mesh is 2D, so give "go"/],
  [{ coils: {} }, /nothing drives the device/],
  [{ 'time.steps': 10 }, /time: give either/],
  [{ 'time.steps_per_period': 2.5 }, /must be a whole number, not 2.5/],
  [{ 'time.frequency': 0 }, /time\.frequency: must be more than 0/],
  [{ 'time.periods.more': 1 }, /periods is not a table/],
  [{ 'mesh.unit': 'µm' }, /Did you mean "um"/],
  [{ 'coils.winding.turns': 5 }, /For "turns", set kind = "stranded"/],
  [{ 'time.frequncy': 1 }, /Did you mean "frequency"\?$/],
  [{ 'materials.iron.law': 'frolich-kenelly' }, /Did you mean "frohlich-kennelly"/],
  [{ 'materials.copper.permeability': 2 }, /Did you mean "relative_permeability"/],
  [{ 'regions.left': 'coper' }, /Did you mean "copper"/],
  [{ 'coils.winding.go': 'Right' }, /Did you mean "right"/],
  [{ 'coils.winding.voltage': 1 }, /coils\.winding: give one of "current", "voltage" and "load"/],
  [{ 'coils.winding.series_resistance': 1 }, /belongs to a "voltage"/],
  [{ 'coils.winding.kind': 'stranded' }, /coils\.winding\.turns: is missing/],
  [{ 'coils.winding.current.waveform': 'saw' }, /current\.waveform: must be "sine" or "triangle"/],
  [{ 'coils.winding.current': { waveform: 'pwm', amplitude: 1, modulation: 0.5 } }, /needs several pulses/],
  [{ 'materials.composite.mesh': { shape: 'disc', size: 1, unit: 'um', fill: 0.8 } }, /mesh\.fill: a disc touches/],
  [{ 'output.probes.far': [1e9, 0] }, /output\.probes\.far: .* is outside the mesh, which spans/],
  [{ '__proto__.polluted': 1 }, /is not a dotted key/],
];
for (const [set, message] of FAULTS) {
  test(`refuses ${JSON.stringify(Object.entries(set)[0])} with ${message}`, (t) =>
    t.throwsAsync(check(DEVICE, { set }), { name: 'InputError', message }));
}

const checkCell = (mesh, field = sine([1, 0])) => check(writeCase(cellCase(mesh, IRON, field)));

test('refuses cells that are not periodic, not boxes, or conduct in every direction', async (t) => {
  const region = ([i, j]) => (i === 1 && j === 1 ? 'grain' : 'insulator');
  const skewed = grid({ counts: [3, 3], region, place: ([i, j]) => [i, i === 3 && j === 1 ? 1.2 : j] });
  await t.throwsAsync(checkCell(skewed), { message: /not periodic along x: the mesh at \(.*Periodic Curve/ });
  await t.throwsAsync(checkCell(grid({ counts: [4, 4], region: (cube) => cube.join() !== '2,2' && region(cube) })), {
    message: /inside its box/,
  });
  await t.throwsAsync(
    checkCell(grid({ counts: [3, 3], region: ([i, j]) => (i === 1 || j === 1 ? 'grain' : 'insulator') })),
    {
      message: /conductor at \(.*from cell to cell in every direction. Eddy currents would/,
    },
  );
  await t.throwsAsync(checkCell(roundCell(2, 1, 30), sine([0, 0, 1])), {
    message: /cell\.field\.amplitude: .* in its plane/,
  });
});

test('takes groups by number, and either form of [time]', async (t) => {
  const set = {
    regions: { 1: 'composite', 3: 'copper', 4: 'copper', 5: 'air' },
    'boundaries.normal_field': [6],
    'coils.winding.go': [4],
    time: { frequency: 50, end: 1, steps: 8 },
  };
  t.like(await check(DEVICE, { set }), { kind: 'multiscale', cells: 8, steps: 8, time_step_s: 0.125 });
  t.like(await check(DEVICE, { set: { 'time.periods': 0.07, 'time.steps_per_period': 100 } }), { steps: 7 });
});

test('reads a case as Windows saves it, and names the line of a syntax error', async (t) => {
  const text = `# 40 µm\n${readFileSync(writeCase(cellCase(roundCell(2, 1, 30), IRON, sine([1, 0]))), 'utf8')}`;
  const expected = await check(writeScratch('case.toml', text));
  const windows = text.replaceAll('\n', '\r\n');
  const utf16 = Buffer.from(`\uFEFF${windows}`, 'utf16le');
  for (const bytes of [
    `\uFEFF${windows}`,
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(windows, 'latin1'),
    text.replaceAll('\n', '\r'),
  ]) {
    t.deepEqual(await check(writeScratch('case.toml', bytes)), expected);
  }
  await t.throwsAsync(check(writeScratch('case.toml', 'version = 1\n\nunit = um\n')), {
    message: /case\.toml, line 3: not valid TOML/,
  });
});

test('takes the backslashes and the code page of Windows in a path', async (t) => {
  const file = writeScratch('case.toml', '');
  mkdirSync(join(dirname(file), 'new'));
  writeFileSync(join(dirname(file), 'new', 'träger.msh'), toMsh(roundCell(2, 1, 30)));
  const text = readFileSync(writeCase(cellCase(roundCell(2, 1, 30), IRON, sine([1, 0]))), 'utf8');
  for (const path of ['"new\\träger.msh"', '".\\\\new\\\\träger.msh"', "'new\\träger.msh'"]) {
    writeFileSync(
      file,
      Buffer.from(
        text.replace(/file = ".*"/, () => `file = ${path}`),
        'latin1',
      ),
    );
    t.like(await check(file), { elements: 32 }, path);
  }
});

test('--set takes a TOML value or a bare word', (t) => {
  t.deepEqual(parseAssignment('time.periods=0.5'), ['time.periods', 0.5]);
  t.deepEqual(parseAssignment('solver.scheme=paper'), ['solver.scheme', 'paper']);
  t.deepEqual(parseAssignment('regions."a=b" = [1, "x=y"]'), ['regions."a=b"', [1, 'x=y']]);
  for (const text of ['periods', 'a=[1,', 'a=']) t.throws(() => parseAssignment(text), { name: 'InputError' });
});

for (const [name, cells] of Object.entries({
  'quick-start': 128,
  'paper-2d-linear': 128,
  'paper-2d-nonlinear': 128,
  'paper-3d-linear': 384,
  'paper-3d-nonlinear': 384,
  'resolved-2d': 0,
  'single-cell': 1,
  'ready-cell': 1,
  'core-3d': 384,
  inductor: 332,
  transformer: 218,
})) {
  test(`configs/${name}.toml is valid`, async (t) =>
    t.like(await check(inPackage('configs', `${name}.toml`)), { cells }));
}
