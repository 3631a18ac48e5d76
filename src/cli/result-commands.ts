import { InvalidArgumentError, type Command } from 'commander';
import { compare, report, type CompareOptions, type ReportOptions } from '../index.js';
import { toJson } from '../output/disk.js';
import { figure, quantity } from '../output/figures.js';
import { examples, print, tell } from './common.js';
import { aligned } from './format.js';

function match(text: string, earlier: CompareOptions['match']): CompareOptions['match'] {
  const sides = text.split('=');
  if (sides.length !== 2) throw new InvalidArgumentError('Write REGION=REGION+REGION, such as core=grain+insulator.');
  return { ...earlier, [sides[0]]: sides[1] };
}

export function addResultCommands(program: Command): void {
  program
    .command('report')
    .description('write report.html, one offline page of figures, plots and maps, into the first folder')
    .argument('<dir...>', 'folders of results; several are overlaid')
    .option('--reference <dir>', 'the run to measure errors against (default: the first resolved run, or the first)')
    .addHelpText('after', examples('mesoflux report out/case', 'mesoflux report out/multiscale out/resolved'))
    .action(async (folders: string[], options: ReportOptions) => tell(`Wrote ${await report(folders, options)}.`));

  program
    .command('compare')
    .description(
      "print the largest difference over time of each quantity, over the reference's peak, in all and in the last period",
    )
    .argument('<reference>', "the reference's folder")
    .argument('<dir>', "the run's folder")
    .option('--match <regions>', "hold regions of the run against the reference's; may be repeated", match)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples(
        'mesoflux compare out/resolved out/multiscale',
        'mesoflux compare out/a out/b --match core=grain+insulator',
      ),
    )
    .action(async (reference: string, out: string, options: CompareOptions & { json?: boolean }) => {
      const comparison = await compare(reference, out, options);
      const { errors, last_period_errors: last, matched, unmatched, end_s, rows } = comparison;
      tell(`Compared at ${rows} times, up to ${quantity(end_s, 's', 4)}.`);
      for (const [own, theirs] of Object.entries(matched))
        tell(`"${own}" is held against the reference's "${theirs}".`);
      if (unmatched.length > 0) tell(`Only one of the two has: ${unmatched.join(', ')}.`);
      if (!last) tell('The two share no whole period of one frequency, so there are no errors over the last period.');
      const columns = last ? [errors, last] : [errors];
      const header = ['quantity', 'error', ...(last ? ['last period'] : [])];
      const table = Object.keys(errors).map((name) => [
        name,
        ...columns.map((own) => `${figure(100 * own[name], 3)} %`),
      ]);
      print(options.json ? toJson(comparison) : aligned([header, ...table]));
    });
}
