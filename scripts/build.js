// Generates the message classes from proto/, and compiles src/ into dist/. The C addons are built on first use.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const { resolve } = createRequire(import.meta.url);
const tool = (script, ...flags) => execFileSync(process.execPath, [resolve(script), ...flags], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/proto', { recursive: true });
const omitted = ['create', 'verify', 'convert', 'delimited', 'typeurl', 'service'].map((part) => `--no-${part}`);
tool('protobufjs-cli/bin/pbjs', '-t', 'static-module', '-w', 'esm', '--dts', ...omitted, '-o', 'dist/proto/messages.js', 'proto/mesoflux.proto');
tool('typescript/bin/tsc');
chmodSync('dist/cli/main.js', 0o755);
