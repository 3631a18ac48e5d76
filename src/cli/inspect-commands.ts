import { InvalidArgumentError, type Command } from 'commander';
import { during } from '../activity.js';
import { TEMPLATES } from '../api/init.js';
import {
  check,
  doctor,
  init,
  permeability,
  type CheckOptions,
  type InitOptions,
  type PermeabilityOptions,
} from '../index.js';
import { csvRow } from '../output/csv.js';
import { toJson } from '../output/disk.js';
import { figure } from '../output/figures.js';
import { examples, print, setOption, tell } from './common.js';
import { aligned } from './format.js';

const isTable = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const textOf = (value: unknown): string =>
  Array.isArray(value)
    ? value.map(textOf).join(', ')
    : typeof value === 'number' && !Number.isInteger(value)
      ? figure(value, 6)
      : String(value);

/** A row for each fact, with those of a nested table indented below its name. */
function rowsOf(facts: object, indent = ''): string[][] {
  return Object.entries(facts).flatMap(([key, value]: [string, unknown]) => {
    if (!isTable(value)) return [[indent + key, textOf(value)]];
    return Object.keys(value).length > 0 ? [[indent + key, ''], ...rowsOf(value, `${indent}  `)] : [];
  });
}

/** The warnings have gone to standard error already. */
const ONLY_IN_JSON = ['identity', 'warnings', 'H_A_per_m', 'B_T'];

function numbers(text: string): number[] {
  const values = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (!values.every(Number.isFinite)) throw new InvalidArgumentError('Give numbers parted by commas, such as 1e3,1e6.');
  return values;
}

/** FROM:TO:COUNT is a sweep in equal ratios. */
function frequencies(text: string): number[] {
  if (!text.includes(':')) return numbers(text);
  const [from, to, count, extra] = text.split(':').map(Number) as [number, number, number, number?];
  if (!(from > 0 && to > 0 && Number.isInteger(count) && count > 1 && count <= 1e4) || extra !== undefined)
    throw new InvalidArgumentError('Give a sweep as FROM:TO:COUNT, such as 1e3:1e7:9.');
  return Array.from({ length: count }, (_, k) => Number((from * (to / from) ** (k / (count - 1))).toPrecision(12)));
}

export function addInspectCommands(program: Command): void {
  program
    .command('init')
    .description('write a commented case that runs as it is')
    .argument('<dir>', 'the folder for case.toml and its meshes')
    .option('--template <name>', 'one of the templates below', 'core')
    .addHelpText(
      'after',
      `\nTemplates:\n${aligned(Object.entries(TEMPLATES).map(([name, [, about]]) => [`  ${name}`, about])).trimEnd()}`,
    )
    .addHelpText('after', examples('mesoflux init my-core', 'mesoflux init buck --template inductor'))
    .action(async (folder: string, options: InitOptions) => {
      const file = await init(folder, options);
      tell(`Wrote ${file}. Solve it with: mesoflux run ${file}`);
    });

  program
    .command('check')
    .description('validate a case, a mesh or a B-H table, say what was read, and whether the model holds')
    .argument('<file>', 'a TOML case, a .msh or .geo file, or a table')
    .addOption(setOption())
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples(
        'mesoflux check case.toml',
        'mesoflux check device.geo --set mesh.parameters.gap=2',
        `mesoflux check steel.csv --set 'units=["Oe","kG"]'`,
      ),
    )
    .action(async (file: string, { set, json }: CheckOptions & { json?: boolean }) => {
      const report = await check(file, { set, onNotice: tell });
      const facts = Object.fromEntries(Object.entries(report).filter(([key]) => !ONLY_IN_JSON.includes(key)));
      print(json ? toJson(report) : aligned(rowsOf(facts)));
    });

  program
    .command('permeability')
    .description("print a cell's small-signal complex permeability and loss, as CSV")
    .argument('<case>', 'a TOML case with a composite')
    .requiredOption('--frequencies <list>', 'in Hz: a list such as 1e3,1e6, or a sweep FROM:TO:COUNT', frequencies)
    .option('--bias <Hx,Hy,Hz>', 'a static field, in A/m', numbers)
    .option('--material <name>', 'the composite, if the case has several')
    .addOption(setOption())
    .addHelpText(
      'after',
      examples(
        'mesoflux permeability case.toml --frequencies 1e3:1e7:9 > mu.csv',
        'mesoflux permeability case.toml --frequencies 1e5 --bias 0,2e5,0',
      ),
    )
    .action(async (file: string, options: PermeabilityOptions) => {
      const rows = await permeability(file, { ...options, onNotice: tell });
      print([Object.keys(rows[0]), ...rows.map((row) => Object.values(row))].map(csvRow).join(''));
    });

  program
    .command('doctor')
    .description('say which kernels, libraries and tools were found, and how to get the rest')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('mesoflux doctor'))
    .action(async ({ json }: { json?: boolean }) => {
      const findings = await during('Looking for kernels, libraries and tools', doctor);
      const rows = findings.map(({ name, found, detail }) => [name, found ? detail : `missing: ${detail}`]);
      print(json ? toJson(findings) : aligned(rows));
    });
}
