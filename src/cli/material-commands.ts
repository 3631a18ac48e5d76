import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { fit, loss, type FitOptions, type LossOptions } from '../index.js';
import { csvRow } from '../output/csv.js';
import { errorRows } from '../output/fit/record.js';
import { examples, EXIT, print, setOption, tell, wholeNumber } from './common.js';
import { aligned } from './format.js';

const threadsOption = (): Option =>
  new Option('--threads <n>', 'threads that solve cells (default: one for each core)').argParser(wholeNumber);

export function addMaterialCommands(program: Command): void {
  program
    .command('fit')
    .description("find a material's law from a datasheet or measurements")
    .argument('<file>', 'a TOML file with a [fit] table')
    .requiredOption('--out <dir>', 'the folder for material.toml, fit.json and report.html')
    .option('--force', 'overwrite an earlier fit in that folder')
    .addOption(threadsOption())
    .addOption(setOption())
    .addHelpText(
      'after',
      examples(
        'mesoflux fit no20.toml --out no20',
        'mesoflux fit no20.toml --out stator-2 --set fit.losses.rows.stator=2',
      ),
    )
    .action(async (file: string, options: FitOptions) => {
      const record = await fit(file, { ...options, onNotice: tell });
      print(aligned(errorRows(record)));
      tell(
        `Wrote ${join(options.out, 'material.toml')}. See ${join(options.out, 'report.html')} for how well it fits.`,
      );
    });

  program
    .command('loss')
    .description("print a material's periodic loss under the flux of each row of a table, as CSV")
    .argument('<file>', 'a material.toml, or a case')
    .requiredOption('--points <table>', 'rows of a frequency and a peak B or J, and perhaps a duty and a bias')
    .option('--material <name>', 'the material, if the file has several')
    .addOption(threadsOption())
    .addOption(setOption())
    .addHelpText(
      'after',
      examples(
        'mesoflux loss no20/material.toml --points points.csv > losses.csv',
        'mesoflux loss case.toml --material ferrite --points ripple.csv',
      ),
    )
    .action(async (file: string, options: LossOptions) => {
      const rows = await loss(file, { ...options, onNotice: tell });
      const fields = rows.map((row) => Object.values(row).map((value) => (Number.isNaN(value) ? '' : value)));
      print([Object.keys(rows[0]), ...fields].map(csvRow).join(''));
      if (rows.some((row) => Number.isNaN(row.loss_W_per_m3))) process.exitCode = EXIT.noConvergence;
    });
}
