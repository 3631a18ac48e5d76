import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage, scratch } from '../support/solve.js';
import { needs, start } from '../support/tools.js';

// With -march=native, each instruction set must still keep its own width.
needs(['clang'])('kernels that clang builds for this processor pass the tests of the kernels', async (t) => {
  const env = { CC: 'clang', CFLAGS: '-march=native', MESOFLUX_CACHE: scratch() };
  const words = [process.execPath, inPackage('node_modules', '.bin', 'ava'), 'test/linalg/kernels.test.ts'];
  const { status, stdout } = await start(words, { cwd: inPackage(), env }).done;
  t.is(status, 0, stdout);
  t.regex(readdirSync(join(env.MESOFLUX_CACHE, 'addons')).join(), /kernels-.*\.node/);
});
