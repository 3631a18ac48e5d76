import { pathToFileURL } from 'node:url';
import test from 'ava';
import { inPackage, referenceCase } from '../support/solve.js';
import { mesoflux, start } from '../support/tools.js';

test('a wait shows on standard error while the main thread is blocked', async (t) => {
  const from = (...parts) => JSON.stringify(pathToFileURL(inPackage('dist', 'src', ...parts)));
  // Each read blocks until the test has seen the line that it waits for.
  const program = `
    import { readSync } from 'node:fs';
    import { during } from ${from('activity.js')};
    import { print, progress } from ${from('cli', 'common.js')};
    progress.showWaits();
    during('Waiting for a byte', () => readSync(0, Buffer.alloc(1)));
    readSync(0, Buffer.alloc(1));
    print('data');`;
  const { child, output, reaches, done } = start([process.execPath, '--input-type=module', '-e', program]);
  for (const line of [/^Waiting for a byte \.\.\. [\d.]+ s$/m, /^Still working \.\.\. /m]) {
    await reaches(() => line.test(output.stderr));
    child.stdin.write('x');
  }
  t.like(await done, { status: 0, stdout: 'data' });
});

test('warns of a flag that a later one undoes', async (t) => {
  const sets = ['time.periods=1', 'solver.max_iterations=9', 'time.periods=2'].flatMap((text) => ['--set', text]);
  const { stderr } = await mesoflux(['check', referenceCase('cell-2d-linear'), '--json', ...sets]);
  t.deepEqual(stderr.match(/^Warning: --.*/gm), [
    'Warning: --set time.periods=1 has no effect: --set time.periods=2 comes after it.',
  ]);
  t.regex((await mesoflux(['init', '--template', 'a', '--template', 'b', 'x'])).stderr, /--template a has no effect/);
});
