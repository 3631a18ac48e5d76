import { resolve } from 'node:path';
import { parseDuration } from '../src/duration.js';
import type { Overrides } from '../src/case/overrides.js';
import { environment, shellFlags } from './environment.js';
import { setsMemory, type Resources } from './resources.js';
import type { Site } from './site.js';
import { line, mesoflux, quote, setFlags } from './words.js';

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
  readonly resources: Resources;
  /** With its launcher settled. */
  readonly site: Site & { readonly launcher: readonly string[] };
}

/** Every job of a folder appends to it. */
export const LOG = 'slurm.log';

/** SLURM keeps to --ntasks-per-node only where it divides the tasks. Otherwise it may pack a node, or add a rank. */
function spread(ranks: number, together: number): string {
  if (together >= ranks) return '';
  return `
# Each node has memory for ${together} ranks. Hold mpirun and srun to that.
left=${ranks} later=$SLURM_JOB_NUM_NODES counts=
for entry in \${SLURM_JOB_CPUS_PER_NODE//,/ }; do
  IFS='(x)' read -r cpus _ times <<<"$entry"
  for ((node = 0; node < \${times:-1}; node++)); do
    ((later--, here = cpus < ${together} ? cpus : ${together}, here = here < left - later ? here : left - later, left -= here))
    counts+=,$here
  done
done
export SLURM_TASKS_PER_NODE=\${counts#,} SLURM_NTASKS=${ranks} SLURM_NPROCS=${ranks}
export SLURM_DISTRIBUTION=\${SLURM_DISTRIBUTION:-block,NoPack}
unset SLURM_NTASKS_PER_NODE
`;
}

export function runScript({ name, file, out, set, ranks, resources, site }: RunJob): string {
  const lead = Math.ceil(Math.min(site.signal_lead, parseDuration(site.time, 'time') / 4));
  const options = [
    `--ntasks=${ranks}`,
    '--cpus-per-task=1',
    ...resources.options,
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
${spread(ranks, resources.together)}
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
if { stopped || [ "$status" = 138 ]; } && [ "\${SLURM_RESTART_COUNT:-0}" -lt ${site.max_requeues} ]; then
  unset SLURM_CLUSTERS
  # A busy controller may give no answer at first.
  for pause in 1 2 4 8 15 30 30 30 0; do
    case $(scontrol --all show job "$SLURM_JOB_ID") in
      *JobState=RUNNING*)
        trap '' TERM
        answer=$(scontrol requeue "$SLURM_JOB_ID" 2>&1) && { scontrol update JobId="$SLURM_JOB_ID" StartTime=now; break; }
        echo "$answer" >&2
        [[ ! $answer =~ denied|disabled ]] || break ;;
      *JobState=*) break ;;
    esac
    sleep "$pause"
  done
fi
exit "$status"
`;
}

export function collectScript(site: Site, name: string, folder: string): string {
  const memory = setsMemory(site) ? [] : [site.memory_per_cpu ? '--mem-per-cpu=1000M' : '--mem=1000M'];
  const options = ['--ntasks=1', ...memory, '--time=0:10:00', ...site.options];
  const collect = line(mesoflux('campaign', 'collect', resolve(folder)));
  return [...header(site, name, options), '', ...environment(site), collect, ''].join('\n');
}
