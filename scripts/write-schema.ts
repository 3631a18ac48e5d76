// Rewrites docs/case.schema.json. A test fails if it is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { jsonSchema } from './json-schema.js';

writeFileSync(
  'docs/case.schema.json',
  `${JSON.stringify(jsonSchema(readFileSync('docs/case.md', 'utf8')), undefined, 1)}\n`,
);
