import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { libraryNames } from '../src/case/include.js';
import { follow } from './support/manual.js';
import { inPackage } from './support/solve.js';

// The tutorial and the guides that solve a case are in docs.slow.ts.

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
