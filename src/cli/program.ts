import { setTimeout as sleep } from 'node:timers/promises';
import { Command, CommanderError } from 'commander';
import { ConvergenceError, InputError, messageOf } from '../errors.js';
import { version } from '../paths.js';
import { detectLaunch } from '../ranks/launcher.js';
import { addClusterCommands } from './cluster-commands.js';
import { examples, EXIT, progress, tell } from './common.js';
import { addInspectCommands } from './inspect-commands.js';
import { addMaterialCommands } from './material-commands.js';
import { warnOfUndoneFlags } from './repeats.js';
import { addResultCommands } from './result-commands.js';
import { addRunCommands } from './run-commands.js';

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
  if (error instanceof InputError) return EXIT.badInput;
  return error instanceof ConvergenceError ? EXIT.noConvergence : EXIT.failed;
}

export async function main(stop: AbortController): Promise<void> {
  // Under a launcher every rank meets the same faulty command line, and only rank 0 speaks.
  const speaks = (detectLaunch()?.rank ?? 0) === 0;
  const program = new Command('mesoflux')
    .description('Multiscale eddy-current solver for magnetic composites.')
    .version(version)
    .addHelpText(
      'after',
      examples(
        'mesoflux init my-core',
        'mesoflux run my-core/case.toml --out out/first',
        'mesoflux report out/first',
        'mesoflux run --help',
      ),
    )
    .exitOverride()
    .configureOutput(speaks ? {} : { writeOut: () => undefined, writeErr: () => undefined });
  addRunCommands(program, stop, speaks);
  addInspectCommands(program);
  addMaterialCommands(program);
  addResultCommands(program);
  addClusterCommands(program);
  if (speaks)
    warnOfUndoneFlags(
      program.hook('preAction', () => progress.showWaits()),
      tell,
    );

  try {
    await program.parseAsync();
  } catch (error) {
    const status = exitStatus(error);
    // The launcher ends the job when a rank fails. Rank 0 must get there first, with the message.
    if (!speaks && status !== 0) await sleep(3000);
    if (!(error instanceof CommanderError) && (speaks || status !== EXIT.badInput))
      tell(`mesoflux: ${messageOf(error)}`);
    if (process.env.MESOFLUX_DEBUG) console.error(error);
    process.exitCode = status;
  }
}
