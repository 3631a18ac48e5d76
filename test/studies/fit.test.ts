import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { parse } from 'smol-toml';
import { libraryNames, LIBRARY } from '../../src/case/include.js';
import { fit, InputError } from '../../src/index.js';
import { fitPage } from '../../src/output/fit/page.js';
import { readGiven } from '../../src/studies/fit/given.js';
import { cellOf, csv, grid, lossesAt, measure, PARTS, SHEET, STEEL } from '../support/losses.js';
import { below, inPackage, MU_0, near, scratch, writeCase } from '../support/solve.js';

const ROWS = grid([50, 200, 800], [0.3, 0.6, 0.9, 1.2, 1.5]);
const CURVE = { ...STEEL, hysteresis: undefined };

async function fitted(table, materials, options = {}) {
  const out = join(scratch(), 'out');
  const source = writeCase({ fit: table, materials });
  const record = await fit(source, { out, threads: 1, ...options });
  const file = join(out, 'material.toml');
  return { source, out, record, file, written: parse(readFileSync(file, 'utf8')).materials };
}

test('a fit of sines predicts triangles, and its files say what loss gives', async (t) => {
  const losses = await measure({ steel: STEEL }, ROWS);
  const { source, out, record, file, written } = await fitted({ material: 'my steel', losses, saturation: 1.8 }, {});
  t.deepEqual(readdirSync(out).sort(), ['anhysteretic.csv', 'fit.json', 'material.toml', 'report.html']);
  t.deepEqual(JSON.parse(readFileSync(join(out, 'fit.json'), 'utf8')), record);
  t.deepEqual(written['my steel'].range, { frequency: [50, 800], flux: [0.3, 1.5], bias: [0, 0] });
  t.deepEqual([record.warnings, record.errors.left_out.count], [[], 3]);
  below(t, record.errors.left_out.mean, 0.03);
  t.regex(readFileSync(join(out, 'report.html'), 'utf8'), /left out of a trial fit[^]*<svg/);

  const notices = [];
  const again = await lossesAt(file, ROWS, { onNotice: (text) => notices.push(text) });
  again.forEach((row, k) => near(t, row.loss_W_per_m3, record.rows[k].model, 1e-9));
  t.notRegex(notices.join('\n'), /Warning/);
  const others = [
    [100, 0.75, 0.2],
    [400, 1.35, 0.5],
  ];
  const [model, truth] = [await lossesAt(file, others), await lossesAt({ steel: STEEL }, others)];
  model.forEach((row, k) => near(t, row.loss_W_per_m3, truth[k].loss_W_per_m3, 0.03));
  await t.throwsAsync(fit(source, { out }), {
    instanceOf: InputError,
    message: /already holds material.toml.*--force/,
  });

  const fixture = JSON.parse(readFileSync(inPackage('test', 'fixtures', 'fit-v1.json'), 'utf8'));
  const keysOf = ({ rows, errors, ...rest }) =>
    [rest, errors, errors.losses, Object.assign({}, ...rows)].map((part) => Object.keys(part).sort());
  t.deepEqual(keysOf(record), keysOf(fixture));
  t.regex(await fitPage({ ...fixture, source: '<b>' }), /Source: &#60;b&#62;/);
});

test('what the file gives is held, and the rest is found through the sheet', async (t) => {
  const losses = await measure({ steel: { ...STEEL, conductivity: 2e6 }, stack: SHEET }, grid([50, 3000], [0.5, 1.2]));
  const steel = { saturation: 1.8, hysteresis: PARTS, density: 7600 };
  const { record, written } = await fitted({ material: 'stack', losses }, { steel, stack: SHEET });
  t.like(written.steel, { law: 'frohlich-kennelly', ...steel });
  t.deepEqual(written.stack.mesh, SHEET.mesh);
  near(t, written.steel.relative_permeability, 6000, 0.01);
  near(t, written.steel.conductivity, 2e6, 0.01);
  t.regex(record.warnings.join('\n'), /none could be left out/);
});

test('static loops alone give a law with no mobility', async (t) => {
  const J = (h) => (5999 * MU_0 * h) / (1 + (5999 * MU_0 * Math.abs(h)) / 1.8);
  const falling = (h, peak) =>
    PARTS.reduce(
      (B, { weight, pinning }) => B + weight * J(pinning < peak ? Math.min(h + pinning, peak - pinning) : 0),
      MU_0 * h,
    );
  const rows = [70, 150, 400, 2000].flatMap((peak, loop) =>
    [1, -1].flatMap((sign) =>
      Array.from({ length: 200 }, (_, k) => [
        loop,
        sign * peak * (1 - k / 100),
        sign * falling(peak * (1 - k / 100), peak),
      ]),
    ),
  );
  const { record, file } = await fitted(
    { material: 'steel', loops: csv('loop,H (A/m),B (T)', rows) },
    { steel: CURVE },
  );
  t.true(record.hysteresis.every(({ mobility }) => !mobility));
  t.regex(record.warnings.join('\n'), /no excess loss/);
  below(t, record.errors.loop_H.largest, 0.03);
  const [row] = await lossesAt(file, [[1, falling(250, 250)]]);
  near(t, row.H_A_per_m, 250, 0.03);
  near(t, row.loss_W_per_m3, 4 * (0.5 * 30 * J(220) + 0.3 * 90 * J(160)), 0.03);
});

test('a fit that cannot be done is refused with its key', async (t) => {
  const losses = csv('frequency (Hz),B (T),loss (W/kg)', ['50,0.5,0.4', '50,1,1.2', '400,1,15']);
  const steel = { density: 7600 };
  const cube = { shape: 'cube', size: 30, unit: 'um', refine: 0.25 };
  const faults = [
    [{ material: 'steel' }, { steel: {} }, /materials.steel.density: the losses are by mass/],
    [{ material: 'stee' }, { steel }, /fit.material: there is no \[materials.stee\].*steel/],
    [{ material: 'steel' }, { steel: { densty: 1 } }, /unknown key "densty"/],
    [{ material: 'steel', saturation: 0.5 }, { steel }, /fit.saturation: it saturates at 0.5 T/],
    [{ material: 'core' }, { steel, core: cellOf(cube) }, /fit.initial_permeability: the fill/],
    [
      { material: 'core', initial_permeability: 125 },
      { steel, core: cellOf({ ...cube, fill: 0.9 }) },
      /stays below 2\d.*Leave out the fill/,
    ],
  ];
  for (const [table, materials, message] of faults)
    await t.throwsAsync(fitted({ losses, ...table }, materials), { instanceOf: InputError, message });
});

test("the library's materials load, name their sources, and are sound from zero into saturation", async (t) => {
  t.true(libraryNames().length >= 8);
  for (const name of libraryNames()) {
    const text = readFileSync(join(LIBRARY, name, 'material.toml'), 'utf8');
    t.regex(text, /made by: mesoflux fit[^]*Source: [^]*Losses left out/);
    const { grain } = readGiven({ file: join(LIBRARY, name, 'fit.toml'), notify: () => undefined });
    const [f] = parse(text).materials[name].range.frequency;
    const material = grain === name ? 'core' : grain;
    const rows = await lossesAt({ core: { library: name } }, grid([f], [1e-4, 0.01, 0.3, 1, 2.5]), { material });
    const mus = rows.map((row) => row.B_T / row.H_A_per_m / MU_0);
    t.true(mus[0] > 60 && mus[0] < 1e4 && mus[4] < 20, `${name}: ${mus}`);
    t.true(
      rows.every((row, k) => row.loss_W_per_m3 > (rows[k - 1]?.loss_W_per_m3 ?? 0)),
      name,
    );
  }
});

test('a sheet too thick for its losses is named, and so is a figure that the held law overrules', async (t) => {
  const steel = { ...STEEL, relative_permeability: 1000, conductivity: 2e6 };
  const losses = await measure({ steel, stack: SHEET }, grid([50, 400], [0.5, 1.2]));
  const stack = cellOf({ ...SHEET.mesh, size: 0.8 });
  const { record } = await fitted({ material: 'stack', losses, saturation: 1.4 }, { steel, stack });
  t.regex(record.warnings.join('\n'), /fit.saturation is 1.4, but the material has 1.8/);
  t.regex(record.warnings.join('\n'), /eddy currents of such a sheet alone/);
});
