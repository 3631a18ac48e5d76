import type { Command } from 'commander';
import { check, doctor, type CheckOptions } from '../index.js';
import { toJson } from '../output/disk.js';
import { figure } from '../output/figures.js';
import { setOption, tell } from './common.js';
import { aligned } from './format.js';

function textOf(value: unknown): string {
  if (typeof value === 'number' && !Number.isInteger(value)) return figure(value, 8);
  if (Array.isArray(value)) return value.join(', ');
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value)
    .map(([key, part]) => `${key} ${textOf(part)}`)
    .join(', ');
}

export function addInspectCommands(program: Command): void {
  program
    .command('check')
    .description('validate a case or a mesh without solving, and say what was read')
    .argument('<file>', 'a TOML case, or a .msh or .geo file')
    .addOption(setOption())
    .option('--json', 'print JSON')
    .action(async (file: string, { set, json }: CheckOptions & { json?: boolean }) => {
      const report = await check(file, { set, onNotice: tell });
      const facts = Object.entries(report).filter(([key]) => key !== 'identity');
      process.stdout.write(json ? toJson(report) : aligned(facts.map(([key, value]) => [key, textOf(value)])));
    });

  program
    .command('doctor')
    .description('say which kernels, libraries and tools were found, and how to get the rest')
    .option('--json', 'print JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const findings = await doctor();
      const rows = findings.map(({ name, found, detail }) => [name, found ? detail : `missing: ${detail}`]);
      process.stdout.write(json ? toJson(findings) : aligned(rows));
    });
}
