import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { compare } from '../../src/index.js';
import { csvRow } from '../../src/output/csv.js';
import { near, scratch } from '../support/solve.js';
import { mesoflux } from '../support/tools.js';

/** A folder whose globals.csv has these functions of time. */
function folder(steps, end, columns, tail = '') {
  const out = scratch();
  const rows = Array.from({ length: steps + 1 }, (_, n) => (end * n) / steps).map((time) => [
    time,
    ...Object.values(columns).map((f) => f(time)),
  ]);
  writeFileSync(join(out, 'globals.csv'), [['time_s', ...Object.keys(columns)], ...rows].map(csvRow).join('') + tail);
  return out;
}
const region = (name, f) =>
  Object.fromEntries(['joule_W', 'magnetic_W', 'total_W'].map((power) => [`${name}.${power}`, f]));

test("compare gives the paper's error between different steps and ends", async (t) => {
  const name = '=a,"b".voltage_V';
  const reference = folder(1000, 1, {
    [name]: (time) => 2 * Math.sin(2 * Math.PI * time),
    Bx_T: () => 0,
    By_T: (time) => time,
  });
  const run = folder(
    12,
    1.5,
    { [name]: (time) => 2.02 * Math.sin(2 * Math.PI * time), Bx_T: () => 1e-3, By_T: (time) => time },
    '1.6,0.',
  );
  const { errors, rows, end_s } = await compare(reference, run);
  near(t, errors[name], 0.01, 1e-9);
  near(t, errors.Bx_T, 1e-3, 1e-9);
  t.deepEqual([rows, end_s], [9, 1]);
  near(t, (await compare(run, reference)).errors[name], 0.02 / 2.02, 1e-9);
});

test('a composite is held against the regions that only the reference has, or those that --match names', async (t) => {
  const reference = folder(4, 1, {
    ...region('grain', (time) => 3 * time),
    ...region('gap', (time) => time),
    ...region('air', () => 0),
  });
  const run = folder(4, 1, { ...region('core', (time) => 5 * time), ...region('air', () => 0) });
  t.like(await compare(reference, run), {
    errors: { 'core.joule_W': 0.25, 'air.total_W': 0 },
    matched: { core: 'grain+gap' },
    unmatched: [],
  });
  const { status, stdout } = await mesoflux(['compare', reference, run, '--match', 'core=grain', '--json']);
  t.like(
    { status, ...JSON.parse(stdout) },
    { status: 0, errors: { 'core.total_W': 2 / 3 }, unmatched: ['gap.joule_W'] },
  );
  await t.throwsAsync(compare(reference, run, { match: { core: 'iron' } }), {
    name: 'InputError',
    message: /no region "iron"/,
  });
  await t.throwsAsync(compare(reference, scratch()), { name: 'InputError', message: /cannot read .*globals\.csv/ });
  await t.throwsAsync(compare(reference, folder(2, 1, { x: () => 1 }, '2,oops\n')), {
    message: /globals\.csv, line 5: this is not a row/,
  });
});

test('the errors over the last period leave out the start, and take the peak of that period', async (t) => {
  const withPeriod = (out, frequency) => {
    writeFileSync(join(out, 'run.json'), JSON.stringify({ identity: {}, case: { time: { frequency } } }));
    return out;
  };
  const wave = (time) => Math.sin(2 * Math.PI * time);
  const reference = withPeriod(folder(80, 2, { v_V: (time) => (time <= 1 ? 4 : 1) * wave(time) }), 1);
  const run = withPeriod(folder(120, 3, { v_V: (time) => (time <= 1 ? 2 : 1.01) * wave(time) }), 1);
  const { errors, last_period_errors } = await compare(reference, run);
  near(t, errors.v_V, 0.5, 1e-9);
  near(t, last_period_errors.v_V, 0.01, 1e-9);
  t.regex((await mesoflux(['compare', reference, run])).stdout, /^quantity +error +last period\nv_V +50 % +1 %\n$/);
  t.is((await compare(reference, withPeriod(run, 2))).last_period_errors, undefined);
  t.is((await compare(withPeriod(reference, 0.4), withPeriod(run, 0.4))).last_period_errors, undefined);
});
