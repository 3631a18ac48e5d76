// Follows a page of the manual as its reader would.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage, near, readRecord, scratch } from './solve.js';
import { MAIN, start } from './tools.js';

const SHELL = 'node=$1 main=$2; mesoflux() { "$node" "$main" "$@"; }; eval "$3"';

/**
 * Saves each block that follows a file's name and a colon, and runs each line of the blocks marked "sh". Those marked
 * "shell" need a cluster or a network. Only the lines that match `warns` may warn, and they must.
 */
export async function follow(t, path, warns = /^$/) {
  const page = readFileSync(inPackage('docs', path), 'utf8');
  const cwd = scratch();
  for (const [, name, text] of page.matchAll(/`([\w.-]+)`:\n\n```\w+\n([^`]*)```/g))
    writeFileSync(join(cwd, name), text);
  const printed = {};
  for (const line of [...page.matchAll(/```sh\n([^`]*)```/g)].flatMap(([, block]) => block.trim().split('\n'))) {
    const shell = start(['bash', '-c', SHELL, 'bash', process.execPath, MAIN, line], { cwd });
    const { status, stdout, stderr } = await shell.done;
    t.deepEqual([status, /Warning/.test(stderr)], [0, warns.test(line)], `${line}\n${stderr}`);
    printed[line] = stdout + stderr;
  }
  const quoted = [...page.matchAll(/\*\*(\d[\d.]*)/g)].map(([, value]) => Number(value));
  return {
    page,
    cwd,
    /** What the first command that matches printed. */
    outputOf: (pattern) => Object.entries(printed).find(([line]) => pattern.test(line))[1],
    lastPeriod: (name) => readRecord(join(cwd, 'out', name)).last_period,
    /** The page's figures in bold are these, in order. */
    quotes(figures, tolerance = 0.01) {
      t.is(quoted.length, figures.length);
      figures.forEach((figure, k) => near(t, figure, quoted[k], tolerance));
    },
  };
}

/** In µH, of a coil with next to no resistance under a sine of 100 kHz. */
export const inductanceOf = ({ peak }, coil, amplitude) =>
  (1e6 * peak[`${coil}.voltage_V`]) / (2 * Math.PI * 1e5 * amplitude);
