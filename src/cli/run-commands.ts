import type { Command } from 'commander';
import { during } from '../activity.js';
import { parseDuration } from '../duration.js';
import { InputError } from '../errors.js';
import { run, worker, type ListenOptions, type RunOptions, type WorkerOptions } from '../index.js';
import { examples, EXIT, progress, setOption, tell, wholeNumber } from './common.js';
import { summary } from './summary.js';

type RunFlags = Omit<RunOptions, 'listen'> & Partial<Omit<ListenOptions, 'address'>> & { listen?: string };

const seconds =
  (option: string) =>
  (text: string): number =>
    parseDuration(text, option);
const INSECURE = 'allow an address other than loopback without TLS';

/** The first signal stops the run after its step. A second SIGINT or SIGTERM ends it at once. */
function stopOnSignals(stop: AbortController): void {
  let heard = 0;
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.on(name, () => {
      // A launcher or npm may pass on a signal that this process has just had from the terminal.
      if (heard > 0 && Date.now() - heard > 1000) process.exit(EXIT.failed);
      heard ||= Date.now();
      stop.abort();
    });
  }
}

function listenOptions({
  listen,
  workers,
  tlsCert,
  tlsKey,
  insecure,
  patience,
  silence,
}: RunFlags): ListenOptions | undefined {
  if (listen !== undefined)
    return { address: listen, workers: workers ?? 0, tlsCert, tlsKey, insecure, patience, silence };
  if ((workers ?? tlsCert ?? tlsKey ?? insecure ?? patience ?? silence) === undefined) return undefined;
  throw new InputError('The gRPC options need --listen HOST:PORT. For threads, use --threads.');
}

export function addRunCommands(program: Command, stop: AbortController, speaks: boolean): void {
  program
    .command('run')
    .description('solve a case: on threads, on MPI ranks under mpirun or srun, or on gRPC workers')
    .argument('<case>', 'a TOML case file')
    .option('--out <dir>', 'the folder for results (default: out/NAME for NAME.toml)')
    .option('--threads <n>', 'threads that solve cells (default: one for each core)', wholeNumber)
    .addOption(setOption())
    .option('--resume', "go on from the folder's checkpoint, if it has one")
    .option('--max-wall <time>', 'stop with a checkpoint within this time, such as 47h30m', seconds('--max-wall'))
    .option('--force', 'overwrite earlier results')
    .optionsGroup('gRPC, with the secret in MESOFLUX_TOKEN:')
    .option('--listen <host:port>', 'take workers at this address')
    .option('--workers <n>', 'start when so many have joined', wholeNumber)
    .option('--tls-cert <file>', "this side's certificate")
    .option('--tls-key <file>', 'its private key')
    .option('--insecure', INSECURE)
    .option('--patience <time>', 'how long to wait for workers (default: 10m)', seconds('--patience'))
    .option('--silence <time>', "move a silent worker's cells after this time (default: 15s)", seconds('--silence'))
    .addHelpText(
      'after',
      examples(
        'mesoflux run case.toml',
        'mesoflux run case.toml --set time.frequency=2e5 --out out/200k',
        'mpirun -n 8 mesoflux run case.toml --resume --max-wall 47h30m',
      ),
    )
    .action(async (file: string, flags: RunFlags) => {
      stopOnSignals(stop);
      if (speaks) stop.signal.addEventListener('abort', () => tell('Stopping after this step, with a checkpoint.'));
      const maxWall = flags.maxWall && flags.maxWall - process.uptime();
      const hooks = { signal: stop.signal, onStep: progress.show, onNotice: tell };
      const result = await run(file, { ...flags, listen: listenOptions(flags), maxWall, ...hooks });
      if (result) tell(summary(result));
      if (result?.record.status === 'stopped') process.exitCode = EXIT.stopped;
    });

  program
    .command('worker')
    .description('solve cells for a run that listens over gRPC; the secret is in MESOFLUX_TOKEN')
    .requiredOption('--connect <host:port>', "the run's address")
    .option('--tls-ca <file>', 'use TLS, and trust this certificate or authority')
    .option('--insecure', INSECURE)
    .option('--patience <time>', 'how long to wait for the run (default: 10m)', seconds('--patience'))
    .addHelpText('after', examples('mesoflux worker --connect head:50051 --tls-ca cert.pem'))
    .action(async ({ connect, ...flags }: Omit<WorkerOptions, 'address'> & { connect: string }) => {
      // The socket to a run that was cut off would linger for a quarter of an hour.
      await during(`Working for ${connect}`, () => worker({ ...flags, address: connect, onNotice: tell })).finally(() =>
        setTimeout(() => process.exit(), 1000).unref(),
      );
    });
}
