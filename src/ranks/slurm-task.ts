// The variables of a SLURM step do not say whether its other tasks run this program too. The task's process does.
import { readFileSync } from 'node:fs';

function read(pid: string, part: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${part}`, 'utf8');
  } catch {
    return undefined;
  }
}

function describe(pid: string): { parent: string; group: string; hasTerminal: boolean } | undefined {
  const fields = read(pid, 'stat')
    ?.replace(/^.*\) /s, '')
    .split(' ');
  return fields && { parent: fields[1], group: fields[2], hasTerminal: fields[4] !== '0' };
}

/** True in a batch script, and for a command typed at the shell of `srun --pty`, whatever variables they inherited. */
export function isSoleProgram(env: NodeJS.ProcessEnv): boolean {
  const { SLURM_PROCID, SLURM_PTY_PORT, SLURM_TASK_PID: pid } = env;
  if (SLURM_PROCID !== '0') return false;
  if (!pid) return SLURM_PTY_PORT !== undefined;
  const [task, self] = [describe(pid), describe('self')];

  // PALS, for one, may launch from a batch script. A step's variables there came with an sbatch from within that step.
  const isBatch = task && /^slurmstepd: \[[\d+]+\.batch\]/.test(read(task.parent, 'cmdline') ?? '');
  if (isBatch) return env.SLURM_STEP_NUM_TASKS !== undefined;

  // An srun from such a shell passes SLURM_PTY_PORT on, but its tasks have no terminal.
  if (!SLURM_PTY_PORT || !(task ?? self)?.hasTerminal || pid === String(process.pid)) return false;
  // A shell gives each typed command a process group of its own. A script that all tasks run does not.
  return self?.group !== pid || !(env.PMI_RANK ?? env.PMIX_RANK);
}
