import { createHash } from 'node:crypto';
import { appendFileSync, chmodSync, copyFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { check } from '../../src/index.js';
import { inPackage, near, referenceCase, scratch, writeScratch } from '../support/solve.js';
import { needs } from '../support/tools.js';

process.env.MESOFLUX_CACHE = scratch();
const withGmsh = needs(['gmsh'], test.serial);

function deviceFrom(script) {
  const notices = [];
  const load = (parameters) =>
    check(referenceCase('hmm-2d-nonlinear'), {
      set: { 'mesh.file': script, 'mesh.parameters': { coarsenOutside: 6, ...parameters } },
      onNotice: (text) => notices.push(text),
    });
  return { notices, load };
}

/** A script for a strip of area `width`, in a folder with other files. */
function strip(head, files = {}) {
  const folder = scratch();
  const write = (name, text) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  };
  const tail = 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, width, 1};\nPhysical Surface("a") = {1};\n';
  for (const entry of Object.entries({ ...files, 'strip.geo': `${head}\n${tail}` })) write(...entry);
  const load = async (parameters = {}) => {
    const notices = [];
    const set = { 'mesh.parameters': parameters };
    const { measure, elements } = await check(join(folder, 'strip.geo'), {
      set,
      onNotice: (text) => notices.push(text),
    });
    const warnings = notices.filter((text) => text.startsWith('Warning: ')).join('\n');
    return {
      area: Number(measure.toFixed(9)),
      elements,
      warnings,
      meshed: notices.some((text) => /^Meshing/.test(text)),
    };
  };
  return { write, load };
}

async function withVariables(variables, work) {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  try {
    return await work();
  } finally {
    for (const name of Object.keys(variables)) {
      if (name in before) process.env[name] = before[name];
      else delete process.env[name];
    }
  }
}
const withoutGmsh = (work) => withVariables({ MESOFLUX_GMSH: join(scratch(), 'gmsh') }, work);

withGmsh('meshes a script once for each set of parameters and sources', async (t) => {
  const folder = join(scratch(), 'a "b" $c');
  cpSync(inPackage('configs', 'geometry'), folder, { recursive: true });
  const { notices, load } = deviceFrom(join(folder, 'device-2d.geo'));
  t.like(await load({ divisions: 3 }), { cells: 18 });
  t.like(await load({ divisions: 2 }), { cells: 8 });
  t.like(await load({ divisions: 3 }), { cells: 18 });
  t.is(notices.length, 2);
  appendFileSync(join(folder, 'lattice-2d.geo'), '// An included file has changed.\n');
  await load({ divisions: 3 });
  t.is(notices.length, 3);
});

test.serial('refuses a parameter that the script does not have or use', async (t) => {
  const { load } = deviceFrom(inPackage('configs', 'geometry', 'device-2d.geo'));
  for (const name of ['divisons', 'half']) {
    await t.throwsAsync(load({ [name]: 3 }), {
      name: 'InputError',
      message: new RegExp(`parameters\\.${name}: .* no such parameter`),
    });
  }
  for (const [head, message] of [
    ['// DefineConstant[gap = 1];', /no such parameter/],
    ['DefineConstant[other = {1, Name "the gap"}];', /no such parameter.* are: other/],
    ['gap = DefineNumber[1, Name "gap"]; width = gap;', /no such parameter/],
    ['DefineConstant[gap = 1]; Printf("gap %g", gap);', /never uses it/],
  ])
    await t.throwsAsync(strip(`width = 1;\n${head}`).load({ gap: 2 }), { name: 'InputError', message });
});

withGmsh('refuses a parameter whose value Gmsh drops', async (t) => {
  for (const [head, parameters, message] of [
    ['DefineConstant[width = 1];', { width: '2mm' }, /parameters\.width: .* ignore the text "2mm"/],
    ['If (!Exists(width)) width = 1; EndIf', { width: '0.5,1' }, /number for the parameter width, not "0.5,1"/],
    ['DefineConstant[kind = "a"]; width = StrLen(kind);', { kind: 42 }, /takes text here/],
    ['DefineConstant[width = 1]; If (width > 3) width = 3; EndIf', { width: 5 }, /sets it to 3, in place of the 5/],
  ])
    await t.throwsAsync(strip(head).load(parameters), { name: 'InputError', message });
});

withGmsh('takes a parameter that the script converts, indexes or only tests for', async (t) => {
  const { load } = strip(
    `DefineConstant[width = 1, r_1 = 0, fixed = {0, ReadOnly 1, Name "p"}, kind = "http://a"];
     width = width / 1000; width += r~{1} + fixed + StrLen(kind); If (Exists(wide)) width += 100; EndIf`,
  );
  t.like(await load({ width: 2000, r_1: 0.5, fixed: 10, kind: '5%g', wide: 1 }), { area: 115.5, warnings: '' });
  const reused = await strip('DefineConstant[n = 1]; width = n; n = 7;').load({ n: 2 });
  t.is(reused.area, 2);
  t.regex(reused.warnings, /uses it, and later sets it to 7/);
});

withGmsh("Gmsh's option files do not change the mesh", async (t) => {
  const options = 'Mesh.ScalingFactor = 3;\nMesh.CharacteristicLengthFactor = 0.5;\n';
  const { elements } = await strip('width = 2;').load();
  const [HOME, GMSH_HOME] = ['.gmshrc', '.gmsh-options'].map((name) => dirname(writeScratch(name, options)));
  const variables = { HOME, GMSH_HOME, MESOFLUX_CACHE: scratch() };
  const polluted = await withVariables(variables, strip('width = 2;', { 'strip.geo.opt': options }).load);
  t.like(polluted, { area: 2, elements, meshed: true });
  t.regex(polluted.warnings, /strip\.geo\.opt are not applied/);
});

withGmsh('the cache sees the files and variables whose names a script builds', async (t) => {
  const { write, load } = strip(
    `DefineConstant[part = "none"];
     Include StrCat(StrReplace("sux/", "x", "b"), part, ".geo");
     width = a + StrLen(GetEnv("STRIP_MORE"));`,
    { 'sub/one.geo': 'list() = ListFromFile(Sprintf("w%g.txt", 2));\na = list(0);\n', 'sub/w2.txt': '3\n' },
  );
  const again = () => load({ part: 'one' });
  t.like(await again(), { area: 3, meshed: true });
  t.like(await again(), { area: 3, meshed: false });
  write('sub/w2.txt', '4\n');
  await t.throwsAsync(withoutGmsh(again), { message: /needs Gmsh/ });
  t.like(await again(), { area: 4 });
  t.like(await withVariables({ STRIP_MORE: 'xx' }, again), { area: 6 });
  t.like(await withoutGmsh(again), { area: 4, meshed: false, warnings: '' });
  write('sub/one.geo', 'a = 5;\n');
  t.like(await again(), { area: 5 });
});

withGmsh('a script that reads what cannot be followed is meshed every time', async (t) => {
  const { write, load } = strip(
    'list() = ListFromFile(StrCat(StrPrefix(General.FileName), ".txt"));\nwidth = list(0);',
  );
  for (const area of [2, 3]) {
    write('strip.txt', `${area}\n`);
    t.like(await load(), { area, warnings: '' });
  }
  t.regex((await withoutGmsh(load)).warnings, /no Gmsh here.* may be stale/);
});

withGmsh('another version of Gmsh meshes anew', async (t) => {
  const { load } = strip('width = 7;');
  await load();
  const MESOFLUX_GMSH = writeScratch('gmsh', '#!/bin/sh\n[ "$1" = --version ] && exec echo 99.0.0\nexec gmsh "$@"\n');
  chmodSync(MESOFLUX_GMSH, 0o755);
  t.like(await withVariables({ MESOFLUX_GMSH }, load), { area: 7, meshed: true });
  t.like(await load(), { area: 7, meshed: false });
});

withGmsh('a mesh cached with no recipe serves only where there is no Gmsh, and with a warning', async (t) => {
  const text = 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 4, 2};\n';
  const key = createHash('sha256').update(`[]${text}\0`).digest('hex').slice(0, 24);
  copyFileSync(inPackage('test', 'fixtures', 'block-41.msh'), join(process.env.MESOFLUX_CACHE, 'meshes', `${key}.msh`));
  const [script, notices] = [writeScratch('old.geo', text), []];
  t.like(await withoutGmsh(() => check(script, { onNotice: (notice) => notices.push(notice) })), { dimension: 3 });
  t.regex(notices.join(), /^Warning: .* may be stale/);
  near(t, (await check(script)).measure, 8, 1e-12);
});

withGmsh('a script may mesh and save by itself, and is told that it may not exit', async (t) => {
  const text =
    'SetFactory("OpenCASCADE");Rectangle(1)={0,0,0,10,10};Physical Surface("a")={1};\nMesh 2;\nSave "mine.msh";\n';
  near(t, (await check(writeScratch('save.geo', `${text}Mesh.Format = 16;`))).measure, 100, 1e-12);
  await t.throwsAsync(check(writeScratch('exit.geo', `${text}Exit;\n`)), {
    name: 'InputError',
    message: /"Exit" ends Gmsh/,
  });
});

test.serial('shows the script that would merge a CAD file', async (t) => {
  await t.throwsAsync(check(writeScratch('box.step', 'ISO-10303-21;\n')), {
    message: /\.geo script[^]*Merge "box\.step";/,
  });
  await t.throwsAsync(check(referenceCase('hmm-2d-nonlinear'), { set: { 'mesh.file': 'core.STL' } }), {
    name: 'InputError',
    message: /mesh\.file: [^]*Merge "core\.STL";/,
  });
});

withGmsh("passes on Gmsh's errors, with their line", async (t) => {
  await t.throwsAsync(check(writeScratch('bad.geo', 'Point(1) = {0, 0, 0};\nPoint(2) = {0, 0;\n')), {
    name: 'InputError',
    message: /bad\.geo', line 2/,
  });
});

test.serial('says so when Gmsh is missing', async (t) => {
  const load = () => check(inPackage('test', 'fixtures', 'block.geo'));
  await t.throwsAsync(withoutGmsh(load), { name: 'InputError', message: /needs Gmsh/ });
});
