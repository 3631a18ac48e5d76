// A fit's result as materials, and as the text of material.toml.
import type { Table } from '../../case/files.js';
import { isTable } from '../../case/overrides.js';
import { MU_0 } from '../../materials/law.js';
import { errorRows, type FitRecord } from '../../output/fit/record.js';
import type { Part } from '../../materials/hysteresis.js';
import type { Candidate } from './candidate.js';
import { completed, type Given } from './given.js';
import { roundedFill } from './stand-in.js';

export const rounded = (value: number, digits = 5): number => Number(value.toPrecision(digits));

export const writtenParts = ({ parts: held }: Given, { parts }: Candidate): readonly Part[] =>
  held ??
  parts
    .map(({ weight, pinning, mobility }) => ({
      weight: rounded(weight),
      pinning: rounded(pinning),
      ...(mobility ? { mobility: mobility.map((value) => rounded(value)) } : {}),
    }))
    .sort((a, b) => a.pinning - b.pinning);

/** `table` is the file of a curve that was free. */
export function materialsOf(given: Given, candidate: Candidate, table: string): Record<string, Table> {
  const { law, conductivity, fill } = candidate;
  const own = given.materials[given.grain] ?? {};
  const relative_permeability = rounded(1 + law.chi / MU_0);
  const curves = {
    free: { law: 'table', file: table },
    held: { law: 'table' },
    hyperbola:
      own.law === 'linear'
        ? { relative_permeability }
        : { law: 'frohlich-kennelly', relative_permeability, saturation: rounded(law.saturation) },
  };
  const keys = {
    ...(given.conductivity === undefined ? { conductivity: rounded(conductivity) } : {}),
    ...curves[given.curve.kind],
    ...own,
    hysteresis: writtenParts(given, candidate),
  };
  return completed(given, keys, roundedFill(fill));
}

const keyText = (key: string): string => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key));
const pairs = (table: Table): string[] =>
  Object.entries(table).map(([key, value]) => `${keyText(key)} = ${valueText(value)}`);

/** In a line, as a person would write it. A list of tables has a line for each. */
function valueText(value: unknown): string {
  if (Array.isArray(value))
    return value.some(isTable)
      ? `[\n${value.map((each) => `  ${valueText(each)},\n`).join('')}]`
      : `[${value.map(valueText).join(', ')}]`;
  if (typeof value === 'number' && Math.abs(value) >= 1e6) return value.toExponential().replace('+', '');
  return isTable(value) ? `{ ${pairs(value).join(', ')} }` : JSON.stringify(value);
}

export function materialText(materials: Table, record: FitRecord, command: string): string {
  const comments = [
    `${record.material}, made by: ${command}`,
    ...(record.source ? `Source: ${record.source}`.trim().split('\n') : []),
    'Errors, as the mean and the 95th percentile:',
    ...errorRows(record)
      .slice(1)
      .map(([label, count, mean, p95]) => `  ${label}: ${mean} and ${p95}, of ${count}`),
    'range is what the data covered, in Hz, T and A/m.',
  ];
  const tables = Object.entries(materials).map(([name, keys]) =>
    [`[materials.${keyText(name)}]`, ...pairs(keys as Table)].join('\n'),
  );
  const head = comments.map((line) => `# ${line.replaceAll(/\p{Cc}/gu, ' ')}`).join('\n');
  return `${[`${head}\nversion = 1`, ...tables].join('\n\n')}\n`;
}
