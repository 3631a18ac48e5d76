// Generates the message classes from proto/, and compiles src/ and slurm/ into dist/. The C addons are built on first use.
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const { resolve } = createRequire(import.meta.url);
function tool(script, ...flags) {
  const { status } = spawnSync(process.execPath, [resolve(script), ...flags], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/proto', { recursive: true });
const omitted = ['create', 'verify', 'convert', 'delimited', 'typeurl', 'service'].map((part) => `--no-${part}`);
tool(
  'protobufjs-cli/bin/pbjs',
  '-t',
  'static-module',
  '-w',
  'esm',
  '--dts',
  ...omitted,
  '-o',
  'dist/proto/messages.js',
  'proto/mesoflux.proto',
);
tool('typescript/bin/tsc');
chmodSync('dist/src/cli/main.js', 0o755);
