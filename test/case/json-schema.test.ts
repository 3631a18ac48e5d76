import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import test from 'ava';
import { parse } from 'smol-toml';
import { jsonSchema } from '../../scripts/json-schema.js';
import { everything } from '../support/everything.js';
import { inPackage } from '../support/solve.js';

const read = (...parts) => readFileSync(inPackage(...parts), 'utf8');
const schema = JSON.parse(read('docs', 'case.schema.json'));

test('the JSON Schema is current, and docs/case.md describes every key', (t) => {
  const text = JSON.stringify(jsonSchema(read('docs', 'case.md')), (key, value) => {
    if (key === 'properties') for (const [name, { description }] of Object.entries(value)) t.truthy(description, name);
    return value;
  });
  t.true(text === JSON.stringify(schema), 'run: npm run schema');
});

test('a validator takes the shipped cases with it, and finds a misspelt key', (t) => {
  const isValid = new Ajv({ strict: false }).compile(schema);
  const names = readdirSync(inPackage('configs')).filter((name) => /^(?!campaign).*\.toml$/.test(name));
  for (const name of names) t.true(isValid(parse(read('configs', name))), name);
  const short = { version: 1, ...everything() };
  short.coils.two = { go: 'd', return: 7, current: 0 };
  t.true(isValid(short), JSON.stringify(isValid.errors));
  t.false(isValid({ ...short, time: { ...short.time, period: 2 } }));
});

test('a validator takes a material from the library, with keys beside it', (t) => {
  const isValid = new Ajv({ strict: false }).compile(schema);
  const withMaterial = (core) => ({ version: 1, ...everything(), materials: { core } });
  t.true(isValid(withMaterial({ library: 'N87' })));
  t.true(isValid(withMaterial({ library: 'NO20', mesh: { normal: 'x' } })));
  t.false(isValid(withMaterial({ libary: 'N87' })));
});
