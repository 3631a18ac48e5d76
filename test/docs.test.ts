import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { near, inPackage, readColumns, readRecord, scratch, writeScratch } from './support/solve.js';
import { mesoflux, needs } from './support/tools.js';

needs(['gmsh'])("the tutorial's commands run, and give its figures", async (t) => {
  const page = readFileSync(inPackage('docs', 'tutorial.md'), 'utf8');
  const cwd = scratch();
  for (const [, name, text] of page.matchAll(/`([\w.]+)`:\n\n```\w+\n([^`]*)```/g))
    writeFileSync(join(cwd, name), text);
  const printed = {};
  for (const line of [...page.matchAll(/```sh\n([^`]*)```/g)].flatMap(([, block]) => block.trim().split('\n'))) {
    const [, ...words] = line.split(' ');
    const { status, stdout, stderr } = await mesoflux(words, { cwd });
    t.deepEqual([status, /Warning/.test(stderr)], [0, false], `${line}\n${stderr}`);
    printed[words[0]] = stdout;
  }
  const loss = readRecord(join(cwd, 'out', 'ring')).last_period.mean['core.joule_W'];
  const [p] = readColumns(writeScratch('mu.csv', printed.permeability)).loss_x_W_per_m3_at_1_A_per_m;
  const [quotedLoss, quotedP] = [...page.matchAll(/\*\*(\d[\d.]*)/g)].map(([, value]) => Number(value));
  near(t, loss, quotedLoss, 0.01);
  near(t, p, quotedP, 0.01);
  near(t, loss, (p * 1600 * 0.01 * Math.log(12.5 / 7.5)) / (2 * Math.PI), 0.01);
  for (const [path] of page.matchAll(/out\/ring\/[\w.-]+\w/g)) t.true(existsSync(join(cwd, path)), path);
});

test('every link of the manual leads to a file, and to a heading in it', (t) => {
  const pages = [
    'README.md',
    ...['docs', 'results'].flatMap((folder) =>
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
