import { inspect, type CaseReport, type MeshReport, type TableReport } from '../case/inspect.js';
import type { Overrides } from '../case/overrides.js';

export interface CheckOptions {
  /** For a case: dotted keys, and the values that replace the file's. For a table: `columns`, `units` and `decimal`. */
  readonly set?: Overrides;
  readonly onNotice?: (text: string) => void;
}

/**
 * Validates a case, a mesh (.msh or .geo) or a B–H table without solving, and says what it read.
 *
 * @throws InputError
 */
export function check(
  file: string,
  { set = {}, onNotice = () => undefined }: CheckOptions = {},
): Promise<MeshReport | CaseReport | TableReport> {
  return inspect({ file, notify: onNotice }, set);
}
