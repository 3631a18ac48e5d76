import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import test from 'ava';
import ts from 'typescript';
import { inPackage } from './support/solve.js';

test('no import leads back to its own file, not even one of types', (t) => {
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '.ts')));
  const [done, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push(path.slice(path.indexOf(file)).map((each) => relative(inPackage(), each)));
    else if (!done.has(file)) {
      for (const next of importsOf(file)) visit(next, [...path, file]);
      done.add(file);
    }
  };
  for (const folder of ['src', 'slurm']) {
    for (const name of readdirSync(inPackage(folder), { recursive: true }))
      if (name.endsWith('.ts')) visit(inPackage(folder, name), []);
  }
  t.true(done.size > 100);
  t.deepEqual(circles, []);
});
