import { InvalidArgumentError, Option } from 'commander';
import { parseAssignment, type Overrides } from '../case/overrides.js';
import { ProgressLine } from './progress.js';

export const EXIT = { failed: 1, badInput: 2, noConvergence: 3, stopped: 75 } as const;

export const progress = new ProgressLine();

/** Messages go to standard error, and data to standard output. */
export function tell(text: string): void {
  progress.write(process.stderr, `${text.trimEnd()}\n`);
}

export function print(data: string): void {
  progress.write(process.stdout, data);
}

export function setOption(): Option {
  return new Option(
    '--set <key=value>',
    'replace a key of the case, such as time.periods=0.5; may be repeated',
  ).argParser((assignment, earlier: Overrides | undefined) => {
    const [key, value] = parseAssignment(assignment);
    // Keys apply in their order, so one that is given again goes last.
    return Object.fromEntries([...Object.entries(earlier ?? {}).filter(([other]) => other !== key), [key, value]]);
  });
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

/** The end of a command's help. */
export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
