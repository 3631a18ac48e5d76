import type { Command } from 'commander';
import { parseAssignment, pathOf } from '../case/overrides.js';

/** Whether a flag's later value undoes an earlier one. Any does, but for the flags that gather their values. */
function undoes(flag: string, later: string, earlier: string): boolean {
  if (later === earlier) return false;
  if (flag === 'match') return later.split('=')[0] === earlier.split('=')[0];
  if (flag !== 'set') return true;
  const [outer, inner] = [later, earlier].map((text) => pathOf(parseAssignment(text)[0]));
  return outer.every((name, k) => name === inner[k]);
}

/** Makes a command, and all below it, warn of the flags that others undo. */
export function warnOfUndoneFlags(command: Command, notify: (text: string) => void): void {
  for (const option of command.options.filter(({ required }) => required)) {
    const flag = option.name();
    let standing: string[] = [];
    command.on(`option:${flag}`, (later: string) => {
      const undone = standing.filter((earlier) => undoes(flag, later, earlier));
      for (const earlier of undone)
        notify(`Warning: --${flag} ${earlier} has no effect: --${flag} ${later} comes after it.`);
      standing = [...standing.filter((earlier) => !undone.includes(earlier)), later];
    });
  }
  command.hook('preAction', (own, acting) => {
    const { wait, dryRun } = own.opts<{ wait?: boolean; dryRun?: boolean }>();
    if (own === acting && wait && dryRun) notify('Warning: --wait has no effect: --dry-run queues nothing.');
  });
  for (const below of command.commands) warnOfUndoneFlags(below, notify);
}
