import { resolve } from 'node:path';
import { stringify } from 'smol-toml';
import { parseDuration } from '../src/duration.js';
import type { Overrides } from '../src/case/overrides.js';
import { cacheFolder, entryPoint } from '../src/paths.js';
import type { Site } from './site.js';

/** One word of a shell command, whatever it holds. */
export function quote(word: string): string {
  return /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export const line = (words: readonly string[]): string => words.map(quote).join(' ');

export const mesoflux = (...words: string[]): string[] => [process.execPath, entryPoint('cli', 'main.js'), ...words];

function inlineToml(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inlineToml).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return stringify({ v: value }).trim().replace(/^v = /, '');
  return `{${Object.entries(value)
    .map(([key, part]) => `${JSON.stringify(key)} = ${inlineToml(part)}`)
    .join(', ')}}`;
}

export const setFlags = (set: Overrides): string[] =>
  Object.entries(set).flatMap(([key, value]) => ['--set', `${key}=${inlineToml(value)}`]);

/** The environment of a job, and of the preparations for it. */
export function environment({ modules, setup, mpicc }: Site): string[] {
  return [
    ...modules.map((name) => `module load ${quote(name)} || exit 1`),
    ...setup,
    'export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1',
    `export MESOFLUX_CACHE=${quote(resolve(cacheFolder()))}`,
    ...(mpicc ? [`export MESOFLUX_MPICC=${quote(mpicc)}`] : []),
  ];
}

/** A login shell has the module command. */
export const shellFlags = ({ modules }: Site): string[] => (modules.length > 0 ? ['-l'] : []);

/** The log lies in the folder that the job is submitted from: a directive cannot quote every path. */
function header(site: Site, name: string, options: readonly string[]): string[] {
  const all = [
    `--job-name=${name.replace(/[^\w.-]+/g, '_')}`,
    ...(site.partition ? [`--partition=${site.partition}`] : []),
    ...(site.account ? [`--account=${site.account}`] : []),
    `--output=${LOG}`,
    '--open-mode=append',
    ...options,
  ];
  return [['#!/bin/bash', ...shellFlags(site)].join(' '), ...all.map((option) => `#SBATCH ${option}`)];
}

export interface RunJob {
  readonly name: string;
  readonly file: string;
  readonly out: string;
  readonly set: Overrides;
  readonly ranks: number;
  readonly megabytesPerCpu: number;
  /** With its launcher settled. */
  readonly site: Site & { readonly launcher: readonly string[] };
}

/** Every job of a folder appends to it. */
export const LOG = 'slurm.log';

export function runScript({ name, file, out, set, ranks, megabytesPerCpu, site }: RunJob): string {
  const lead = Math.ceil(Math.min(site.signal_lead, parseDuration(site.time, 'time') / 4));
  const options = [
    `--ntasks=${ranks}`,
    ...(site.cpus_per_node ? [`--nodes=${Math.ceil(ranks / site.cpus_per_node)}`] : []),
    '--cpus-per-task=1',
    `--mem-per-cpu=${megabytesPerCpu}M`,
    `--time=${site.time}`,
    `--signal=B:USR1@${lead}`,
    '--requeue',
    ...site.options,
  ];
  return `${header(site, name, options).join('\n')}

# Ahead of the time limit SLURM signals this script. If that is during the set-up, the run makes one step and stops.
warned=
trap 'warned=1' USR1

${environment(site).join('\n')}

case=${quote(resolve(file))}
out=${quote(resolve(out))}
limit=\${warned:+--max-wall=0.1s} warned=

${line(site.launcher)} ${line(mesoflux('run'))} \\
  "$case" --out "$out" ${line(['--resume', ...setFlags(set)])} $limit &
launcher=$!

# From here on the signal goes to the ranks, which take a checkpoint and stop. One that is still starting misses it.
pass_on() { while kill -USR1 "$launcher" 2>/dev/null; do sleep 5; done & }
trap pass_on USR1
[ -z "$warned" ] || pass_on
# A signal interrupts wait, so wait again until the launcher has ended.
while wait "$launcher"; status=$?; kill -0 "$launcher" 2>/dev/null; do :; done

# Launchers do not all pass on exit status 75, so ask the run's record. With 138 the signal ended a launcher that
# was still starting. A cancelled job is not requeued.
stopped() { grep -qs '^  "status": "stopped"' "$out/run.json" && [ "$out/run.json" -nt "$0" ]; }
if { stopped || [ "$status" = 138 ]; } &&
  [ "$(squeue -h -j "$SLURM_JOB_ID" -o %T)" = RUNNING ] && [ "\${SLURM_RESTART_COUNT:-0}" -lt ${site.max_requeues} ]; then
  trap '' TERM
  scontrol requeue "$SLURM_JOB_ID" && scontrol update JobId="$SLURM_JOB_ID" StartTime=now
fi
exit "$status"
`;
}

export function collectScript(site: Site, name: string, folder: string): string {
  const options = ['--ntasks=1', '--mem-per-cpu=1000M', '--time=0:10:00', ...site.options];
  const collect = line(mesoflux('campaign', 'collect', resolve(folder)));
  return [...header(site, name, options), '', ...environment(site), collect, ''].join('\n');
}
