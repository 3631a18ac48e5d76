import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { check } from '../../src/index.js';
import { inPackage, referenceCase, scratch, writeScratch } from '../support/solve.js';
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

test.serial('refuses a parameter that Gmsh would ignore', async (t) => {
  const { load } = deviceFrom(inPackage('configs', 'geometry', 'device-2d.geo'));
  for (const name of ['divisons', 'half']) {
    await t.throwsAsync(load({ [name]: 3 }), {
      name: 'InputError',
      message: new RegExp(`parameters\\.${name}: .* no such parameter`),
    });
  }
});

withGmsh("passes on Gmsh's errors, with their line", async (t) => {
  await t.throwsAsync(check(writeScratch('bad.geo', 'Point(1) = {0, 0, 0};\nPoint(2) = {0, 0;\n')), {
    name: 'InputError',
    message: /line 2/,
  });
});

test.serial('says so when Gmsh is missing', async (t) => {
  process.env.MESOFLUX_GMSH = join(scratch(), 'gmsh');
  await t.throwsAsync(check(inPackage('test', 'fixtures', 'block.geo')), { name: 'InputError', message: /needs Gmsh/ });
});
