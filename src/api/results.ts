import { join, resolve } from 'node:path';
import { during } from '../activity.js';
import { InputError } from '../errors.js';
import { compareFolders, type Comparison } from '../output/comparison.js';
import { replaceFile } from '../output/disk.js';
import { REPORT } from '../output/result-folder.js';

export interface CompareOptions {
  /** Regions of the run → those of the reference, such as { core: 'grain+insulator' }. */
  readonly match?: Readonly<Record<string, string>>;
}

export interface ReportOptions {
  /** The folder to measure errors against. By default the first resolved run, or else the first. */
  readonly reference?: string;
}

/**
 * The paper's relative errors of a run against a reference, for each quantity.
 *
 * @throws InputError
 */
export function compare(reference: string, out: string, { match = {} }: CompareOptions = {}): Promise<Comparison> {
  const matches = Object.entries(match).map(([own, theirs]) => [own.split('+'), theirs.split('+')] as const);
  return new Promise((done) => done(during('Comparing the runs', () => compareFolders(reference, out, matches))));
}

/**
 * Writes one offline page on some runs into the first one's folder, and returns its path.
 *
 * @throws InputError
 */
export async function report(folders: readonly string[], { reference }: ReportOptions = {}): Promise<string> {
  if (folders.length === 0) throw new InputError('a report needs at least one folder of results.');
  const [{ readRuns }, { reportPage }] = await Promise.all([
    import('../output/report/run-data.js'),
    import('../output/report/page.js'),
  ]);
  const all = [
    ...new Map([...folders, ...(reference ? [reference] : [])].map((folder) => [resolve(folder), folder])).values(),
  ];
  const runs = during('Reading the results', () => readRuns(all));
  const chosen = reference
    ? all.findIndex((folder) => resolve(folder) === resolve(reference))
    : runs.findIndex(({ record }) => record.cells === 0);
  const file = join(folders[0], REPORT);
  replaceFile(file, await during('Drawing the report', () => reportPage(runs, runs[Math.max(chosen, 0)])));
  return file;
}
