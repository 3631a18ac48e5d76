// Runs other programs. Some fabrics abort a process that forks after MPI_Init, so rank 0 starts a stand-in before it,
// which does the forking.
import * as system from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { codeOf } from './errors.js';
import { entryPoint } from './paths.js';

type Options = system.SpawnSyncOptionsWithStringEncoding;
type Outcome = system.SpawnSyncReturns<string>;
export type Order = [command: string, words: readonly string[], options: Options];
/** An error loses its code on the way. */
export type Report = Outcome & { readonly code?: string };

export function send(descriptor: number, value: Order | Report): void {
  const [length, bytes] = [Buffer.alloc(4), serialize(value)];
  length.writeUInt32LE(bytes.length);
  writeFileSync(descriptor, Buffer.concat([length, bytes]));
}

/** Undefined once the other side has ended. */
export function receive(descriptor: number): unknown {
  const read = (length: number): Buffer | undefined => {
    const bytes = Buffer.alloc(length);
    for (let filled = 0, count; filled < length; filled += count) {
      count = readSync(descriptor, bytes, filled, length - filled, null);
      if (count === 0) return undefined;
    }
    return bytes;
  };
  const length = read(4);
  const bytes = length && read(length.readUInt32LE());
  return bytes && deserialize(bytes);
}

/** Both ends of a named pipe. Opening one end blocks, unless the other is open. */
function openPipe(file: string): { reader: number; writer: number } {
  const both = openSync(file, 'r+');
  const ends = { reader: openSync(file, 'r'), writer: openSync(file, 'w') };
  closeSync(both);
  return ends;
}

let standIn: { readonly orders: number; readonly reports: number } | undefined;

/** From now on `spawnSync` goes through a stand-in, which ends with this process. */
export function stopForking(): void {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'mesoflux-'));
    system.execFileSync('mkfifo', ['orders', 'reports'], { cwd: folder, stdio: 'ignore' });
    const [orders, reports] = [openPipe(join(folder, 'orders')), openPipe(join(folder, 'reports'))];
    const theirs = [orders.reader, reports.writer];
    system.spawn(process.execPath, [entryPoint('children-main.js')], { stdio: [...theirs, 'ignore'] }).unref();
    for (const descriptor of theirs) closeSync(descriptor);
    standIn = { orders: orders.writer, reports: reports.reader };
  } catch {
    // With no room for pipes we fork after all, which most fabrics allow.
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

/** Undefined if the stand-in was killed. */
function delegate(order: Order): Report | undefined {
  try {
    if (standIn) send(standIn.orders, order);
    return standIn && (receive(standIn.reports) as Report | undefined);
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return undefined;
    throw error;
  }
}

/** Node's function of this name, for a program whose output is text. */
export function spawnSync(command: string, words: readonly string[], options: Options): Outcome {
  const report = delegate([
    command,
    words,
    { cwd: process.cwd(), ...options, env: { ...(options.env ?? process.env) } },
  ]);
  if (report?.error) Object.assign(report.error, { code: report.code });
  return report ?? system.spawnSync(command, words, options);
}
