import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { doctor } from '../src/index.js';
import { packageRoot } from '../src/paths.js';

/** By the name that selects it on the command line. */
export type Sections = Record<string, [title: string, measure: () => string | Promise<string>]>;

export const resultFile = (name: string): string => join(packageRoot, 'results', name);

/** Measures the sections that the command line names, or all, and rewrites them in a page of results/. */
export async function writeSections(
  page: string,
  command: string,
  introduction: string,
  sections: Sections,
  tools = ['C kernels', 'Gmsh', 'GetDP'],
): Promise<void> {
  const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
  const findings = await doctor();
  const found = (name: string): boolean => findings.some((finding) => finding.name === name && finding.found);
  if (!tools.every(found) || !wanted.every((name) => name in sections)) {
    console.error(
      `The sections are: ${Object.keys(sections).join(', ')}. They need scripts/install-optional.sh --tests.`,
    );
    process.exit(2);
  }

  const file = resultFile(page);
  const machine = `${availableParallelism()} cores of an ${cpus()[0]
    .model.replaceAll(/\(R\)| Processor/g, '')
    .trim()} with Node ${process.versions.node} and ${found('CHOLMOD') ? '' : 'no '}CHOLMOD`;
  for (const name of wanted) {
    const [title, measure] = sections[name];
    const text = `${title}\n\n${await measure()}\n\nFrom \`${command} -- ${name}\`, on ${machine}.\n`;
    const earlier = existsSync(file) ? readFileSync(file, 'utf8').split(/^## /m) : [];
    const texts = Object.values(sections).flatMap(([each]) =>
      each === title ? text : (earlier.find((old) => old.startsWith(`${each}\n`)) ?? []),
    );
    writeFileSync(
      file,
      await format([`${introduction}\n`, ...texts].join('\n## '), { ...(await resolveConfig(file)), filepath: file }),
    );
    console.log(text);
  }
}
