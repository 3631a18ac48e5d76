import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inPackage, scratch } from './solve.js';
import { start } from './tools.js';

/** Starts a module that imports from the package's folder. */
export const program = (body, env, prefix = []) =>
  start([...prefix, process.execPath, '--input-type=module', '-e', body], { cwd: inPackage(), env });

export function script(body, name = 'script', folder = scratch()) {
  writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return join(folder, name);
}

/** A PATH with every program of this one, but for compilers and their wrappers. */
export function withoutCompilers() {
  const folder = scratch();
  for (const from of process.env.PATH.split(':').filter(existsSync)) {
    for (const name of readdirSync(from).filter((each) => !/^cc$|gcc|clang|mpicc/.test(each))) {
      try {
        symlinkSync(join(from, name), join(folder, name));
      } catch (error) {
        if (error.code !== 'EEXIST') throw error;
      }
    }
  }
  return folder;
}
