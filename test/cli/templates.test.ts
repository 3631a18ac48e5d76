import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { TEMPLATES } from '../../src/api/init.js';
import { check, init } from '../../src/index.js';
import { inPackage, scratch, solve } from '../support/solve.js';
import { mesoflux } from '../support/tools.js';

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

test('permeability prints CSV, and every command has examples in its help', async (t) => {
  const { status, stdout } = await mesoflux([
    'permeability',
    inPackage('configs', 'ready-cell.toml'),
    '--frequencies',
    '1e2:1e4:3',
  ]);
  t.is(status, 0);
  t.regex(stdout, /^frequency_Hz,mu_xx_re,mu_xx_im,mu_yy_re,.*\n100,4\.\d+,-.*\n1000,.*\n10000,.*\n$/);
  t.is((await mesoflux(['permeability', inPackage('configs', 'ready-cell.toml'), '--frequencies', '1kHz'])).status, 2);
  const commands = [...(await mesoflux(['--help'])).stdout.matchAll(/^ {2}(?!help|mesoflux)([a-z]+) /gm)].map(
    ([, name]) => name,
  );
  t.is(commands.length, 12);
  for (const name of commands) t.regex((await mesoflux([name, '--help'])).stdout, /Examples:\n {2}mesoflux /);
});
