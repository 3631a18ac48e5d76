import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { libraryNames } from '../src/case/include.js';
import { follow, inductanceOf } from './support/manual.js';
import { inPackage, near, readColumns, writeScratch } from './support/solve.js';
import { needs } from './support/tools.js';

// The guides that take longer are in docs.slow.ts.

needs(['gmsh'])("the tutorial's commands run, and give its figures", async (t) => {
  const { page, cwd, outputOf, lastPeriod, quotes } = await follow(t, 'tutorial.md');
  const loss = lastPeriod('ring').mean['core.joule_W'];
  const table = /^frequency_Hz.*\n.*/m.exec(outputOf(/permeability/))[0];
  const [p] = readColumns(writeScratch('mu.csv', table)).loss_x_W_per_m3_at_1_A_per_m;
  quotes([loss, p]);
  near(t, loss, (p * 1600 * 0.01 * Math.log(12.5 / 7.5)) / (2 * Math.PI), 0.01);
  for (const [path] of page.matchAll(/out\/ring\/[\w.-]+\w/g)) t.true(existsSync(join(cwd, path)), path);
});

needs(['gmsh'])("the guide to 3D coils gives a Brooks coil's resistance and inductance", async (t) => {
  const { lastPeriod, quotes } = await follow(t, 'guides/coils-3d.md');
  const last = lastPeriod('coil');
  const [R, L] = [2 * last.mean['winding.joule_W'], inductanceOf(last, 'w', 1)];
  quotes([R, L]);
  near(t, R, (100 ** 2 * 2 * Math.PI * 0.015) / (5.8e7 * 0.6 * 1e-4), 0.01);
  // L = 1.6994 µH/m × the mean radius × N². The guide's mesh is coarse.
  near(t, L, 1.6994 * 0.015 * 100 ** 2, 0.06);
});

test("the guide to clusters gives a job script with its profile's settings", async (t) => {
  const script = (await follow(t, 'guides/cluster.md')).outputOf(/--dry-run/);
  for (const text of ['--partition=batch', '--account=my-project', '--ntasks=4', 'SuiteSparse'])
    t.true(script.includes(text), text);
});

test('every link of the manual leads to a file, and to a heading in it', (t) => {
  const pages = [
    'README.md',
    ...['docs', join('docs', 'guides'), 'results'].flatMap((folder) =>
      readdirSync(inPackage(folder))
        .filter((name) => name.endsWith('.md'))
        .map((name) => join(folder, name)),
    ),
  ];
  const anchorsOf = (file) =>
    [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const page of pages.map((name) => inPackage(name))) {
    for (const [link, path, anchor] of readFileSync(page, 'utf8').matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      t.true(existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)), `${page}: ${link}`);
    }
  }
});

test('the manual lists every material of the library', (t) => {
  const [, table] = readFileSync(inPackage('docs', 'fit.md'), 'utf8').split('## The library');
  const listed = [...table.matchAll(/^\| (`.*?)\|/gm)].flatMap(([, names]) => names.match(/(?<=`)[\w-]+(?=`)/g));
  t.deepEqual(listed.sort(), libraryNames().sort());
});
