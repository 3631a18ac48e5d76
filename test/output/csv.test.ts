import test from 'ava';
import { csvRow } from '../../src/output/csv.js';
import { PeriodWindow } from '../../src/output/last-period.js';

test("users' names stay text, and numbers keep every digit", (t) => {
  t.is(
    csvRow(['a,b', 'say "x"', '=1+1', 'plain', 0.1 + 0.2, -1e-300]),
    `"a,b","say ""x""",'=1+1,plain,0.30000000000000004,-1e-300\n`,
  );
});

test('a mean covers one period, also when that is not a whole number of steps', (t) => {
  const window = new PeriodWindow(['a.joule_W', 'a.magnetic_W'], 2.5, ['a'], () => ({ volume: 4 }));
  for (const loss of [100, 4, 1, 2]) window.add([loss, -8], 1);
  t.like(window.summary(), {
    periods: 1,
    mean: { 'a.joule_W': 2 },
    mean_density: { 'a.joule_W_per_m3': 0.5 },
    eddy_to_magnetic: { a: 0.5 },
  });
  window.add([7, 0], 0.5);
  t.is(window.summary().mean['a.joule_W'], (1 + 2 + 3.5) / 2.5);
});
