#!/usr/bin/env node
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, CommanderError } from 'commander';
import { parseAssignment } from '../case/overrides.js';
import { ConvergenceError, InputError, messageOf } from '../errors.js';
import { check, doctor, run } from '../index.js';
import { version } from '../paths.js';
import { detectLaunch } from '../ranks/launcher.js';
import { aligned } from './format.js';
import { ProgressLine } from './progress.js';
import { summary } from './summary.js';

// Without a listener, SIGUSR1 opens Node's debugger port.
process.on('SIGUSR1', () => undefined);

/** Under a launcher every rank meets the same faulty command line, and only rank 0 speaks. */
const speaks = (detectLaunch()?.rank ?? 0) === 0;
const progress = new ProgressLine();

function tell(text: string): void {
  progress.close();
  process.stderr.write(`${text}\n`);
}

const SET = ['--set <key=value>', 'replace a key of the case, such as time.periods=0.5; may be repeated'] as const;
const collect = (assignment: string, earlier: string[] = []): string[] => [...earlier, assignment];
const overrides = (assignments: string[] = []): Record<string, unknown> =>
  Object.fromEntries(assignments.map(parseAssignment));

const program = new Command('mesoflux')
  .description('Multiscale eddy-current solver for magnetic composites.')
  .version(version)
  .exitOverride()
  .configureOutput(speaks ? {} : { writeOut: () => undefined, writeErr: () => undefined });

program
  .command('run')
  .description('solve a case, on threads, or on MPI ranks under mpirun or srun')
  .argument('<case>', 'a TOML case file')
  .option('--out <dir>', 'the folder for results (default: out/NAME for NAME.toml)')
  .option('--threads <n>', 'threads that solve cells (default: one for each core)', Number)
  .option(...SET, collect)
  .option('--force', 'overwrite earlier results')
  .action(async (file: string, options: { out?: string; threads?: number; set?: string[]; force?: boolean }) => {
    const result = await run(file, { ...options, set: overrides(options.set), onStep: progress.show, onNotice: tell });
    if (result) tell(summary(result).trimEnd());
  });

program
  .command('check')
  .description('validate a case or a mesh without solving, and say what was read')
  .argument('<file>', 'a TOML case, or a .msh or .geo file')
  .option(...SET, collect)
  .option('--json', 'print JSON')
  .action(async (file: string, options: { set?: string[]; json?: boolean }) => {
    const report = await check(file, { set: overrides(options.set), onNotice: tell });
    const rows = Object.entries(report).map(([key, value]) => [key, [value].flat().join(', ')]);
    process.stdout.write(options.json ? `${JSON.stringify(report, undefined, 2)}\n` : aligned(rows));
  });

program
  .command('doctor')
  .description('say which kernels, libraries and tools were found, and how to get the rest')
  .action(async () => {
    process.stdout.write(
      aligned((await doctor()).map(({ name, found, detail }) => [name, found ? detail : `missing: ${detail}`])),
    );
  });

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError) return 2;
  return error instanceof ConvergenceError ? 3 : 1;
}

try {
  await program.parseAsync();
} catch (error) {
  // Rank 0 reports a fault that all ranks share, and the launcher then ends the job. It must get there first.
  if (!speaks && exitStatus(error) !== 0) await sleep(3000);
  const shared = !speaks && exitStatus(error) === 2;
  if (!(error instanceof CommanderError) && !shared) tell(`mesoflux: ${messageOf(error)}`);
  if (process.env.MESOFLUX_DEBUG) console.error(error);
  process.exitCode = exitStatus(error);
}
