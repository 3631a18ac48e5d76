import type { Command } from 'commander';
import { ConvergenceError } from '../errors.js';
import {
  campaignStatus,
  collectCampaign,
  submit,
  submitCampaign,
  type CampaignOptions,
  type SubmitOptions,
} from '../index.js';
import { figure } from '../output/figures.js';
import { examples, EXIT, print, setOption, tell, wholeNumber } from './common.js';
import { aligned } from './format.js';
import { summary } from './summary.js';

async function submitCase(file: string, options: SubmitOptions): Promise<void> {
  const { script, out, job } = await submit(file, { ...options, onNotice: tell });
  if (!job) print(script);
  else if (job.state === 'pending') print(`${job.id}\n`);
  else if (job.record && (job.state === 'complete' || job.record.status === 'stopped')) {
    tell(summary({ out, record: job.record }));
    if (job.state !== 'complete') process.exitCode = EXIT.stopped;
  } else {
    const reason = job.record?.error ?? `job ${job.id} ${job.state === 'timeout' ? 'met its time limit' : 'failed'}.`;
    throw new (/^Step \d+ .* did not converge/.test(reason) ? ConvergenceError : Error)(`${reason} See ${job.log}.`);
  }
}

/** Returns true if every run is complete. */
async function collect(out: string): Promise<boolean> {
  const { rows, disagreeing, verdict } = await collectCampaign(out);
  const columns = [
    'ranks',
    'state',
    'cells',
    'wall_s',
    'speedup',
    'efficiency',
    'oversubscribed',
    'projected_efficiency',
  ] as const;
  const show = (value: number | string | boolean = ''): string =>
    typeof value === 'number' ? figure(value) : String(value);
  print(aligned([columns, ...rows.map((row) => columns.map((column) => show(row[column])))]));
  tell(`${verdict} The table and plots are in ${out}: scaling.csv, scaling.svg and report.html.`);
  if (disagreeing.length > 0) process.exitCode = EXIT.failed;
  return rows.every(({ state }) => state === 'complete');
}

const SITE = 'a profile: nic5, local, generic, or the path of your own';

function withJobOptions(command: Command): Command {
  return command
    .addOption(setOption())
    .option('--wait', 'return only when the work is done')
    .option('--dry-run', 'validate, and print the scripts without queueing them');
}

export function addClusterCommands(program: Command): void {
  withJobOptions(
    program
      .command('submit')
      .description('queue a case as a SLURM job, which requeues itself until it is complete')
      .argument('<case>', 'a TOML case file')
      .requiredOption('--site <name>', SITE)
      .requiredOption('--ranks <n>', 'MPI ranks, one for each CPU', wholeNumber)
      .option('--out <dir>', 'the folder for results (default: out/NAME for NAME.toml)')
      .option('--time <limit>', "the limit of one job, such as 0:30:00 (default: the profile's)")
      .option('--resume', "go on from the folder's results")
      .option('--force', 'overwrite them')
      .addHelpText('after', examples('mesoflux submit case.toml --site nic5 --ranks 64 --dry-run')),
  ).action(submitCase);

  const campaign = program
    .command('campaign')
    .description('run a strong or weak scaling study under SLURM')
    .addHelpText(
      'after',
      examples('mesoflux campaign submit strong.toml --out out/strong', 'mesoflux campaign status out/strong'),
    );
  withJobOptions(
    campaign
      .command('submit')
      .description('queue the runs that are missing or failed, and a job that collects them')
      .argument('<file>', 'a TOML campaign file')
      .requiredOption('--out <dir>', "the campaign's folder")
      .option('--site <name>', `${SITE} (default: the file's)`),
  ).action(async (file: string, options: CampaignOptions) => {
    const scripts = await submitCampaign(file, { ...options, onNotice: tell });
    if (options.dryRun) print(scripts.join('\n'));
    else if (options.wait && !(await collect(options.out))) process.exitCode = EXIT.failed;
  });
  campaign
    .command('status')
    .description('say which runs are complete, pending, failed or timed out')
    .argument('<dir>', "the campaign's folder")
    .action(async (out: string) => {
      const rows = (await campaignStatus(out)).map(({ folder, ranks, job = '', cluster, state }) => [
        folder,
        String(ranks),
        cluster ? `${job};${cluster}` : job,
        state,
      ]);
      print(aligned([['run', 'ranks', 'job', 'state'], ...rows]));
    });
  campaign
    .command('collect')
    .description('write scaling.csv and a report with plots')
    .argument('<dir>', "the campaign's folder")
    .action(async (out: string) => {
      await collect(out);
    });
}
