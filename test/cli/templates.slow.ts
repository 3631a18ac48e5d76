import test from 'ava';
import { imbalance } from '../support/devices.js';
import { below, inPackage, near, solve } from '../support/solve.js';
import { mesoflux } from '../support/tools.js';

test("the transformer has its ratio, and its sheets' classical loss", async (t) => {
  const { globals, record } = await solve(inPackage('configs', 'transformer.toml'), {
    'time.steps_per_period': 40,
    'time.periods': 1.25,
  });
  const { peak, mean_density } = record.last_period;
  below(t, imbalance(globals), 1e-5);
  near(t, peak['secondary.voltage_V'], ((325 / 9) * 6) / (6 + 0.17 + 12 / 81), 0.01);
  // The corners of the core carry less flux than its legs.
  near(
    t,
    mean_density['core.joule_W_per_m3'],
    (2e6 * 25e-8 * (100 * Math.PI * peak['leg.By_T']) ** 2) / 24 / 0.96,
    0.12,
  );
  t.deepEqual(record.warnings, []);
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
