import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { TEMPLATES } from '../../src/api/init.js';
import { check, init } from '../../src/index.js';
import { inPackage, scratch, solve } from '../support/solve.js';

test('each template is a whole case, which init never overwrites', async (t) => {
  for (const template of Object.keys(TEMPLATES)) {
    const folder = join(scratch(), 'my case');
    const file = await init(folder, { template });
    t.is((await check(file)).steps > 0, true);
    t.true(existsSync(join(folder, /^#:schema (.*)/.exec(readFileSync(file, 'utf8'))[1])));
    await t.throwsAsync(init(folder), { name: 'InputError', message: /case\.toml exists already/ });
  }
  await t.throwsAsync(init(scratch(), { template: 'inducter' }), { message: /Did you mean "inductor"/ });
});

test('flux across the sheets of a device draws a warning', async (t) => {
  const set = {
    'materials.stack.mesh.normal': 'x',
    'materials.steel': { conductivity: 2e6, relative_permeability: 3000 },
    'time.periods': 0.3,
  };
  t.regex(
    (await solve(inPackage('configs', 'transformer.toml'), set)).record.warnings.join(),
    /flux crosses the sheets of "core"/,
  );
});
