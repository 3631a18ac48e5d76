import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../errors.js';
import { packageRoot } from '../paths.js';
import type { Link, Transport } from './transport.js';

/** Ranks as worker threads. Each starts when it is first called. */
export function threadTransport(count: number): Transport {
  const workers: Worker[] = [];
  const connect = (rank: number): Link => {
    const worker = new Worker(join(packageRoot, 'dist', 'ranks', 'thread-main.js'), { execArgv: [] });
    workers.push(worker);
    let death: string | undefined;
    let reject: (error: Error) => void = () => undefined;
    const fail = (reason: string): void => {
      death ??= `rank ${rank} stopped: ${reason}`;
      reject(new Error(death));
    };
    worker
      .on('error', (error) => fail(messageOf(error)))
      .on('exit', (code) => fail(`its thread ended with status ${code}`));
    return (request) =>
      new Promise((resolve, onFailure) => {
        reject = onFailure;
        if (death) fail(death);
        worker.once('message', resolve).postMessage(request);
      });
  };
  const links = Array.from({ length: count }, (_, k): Link => {
    let link: Link | undefined;
    return (request) => (link ??= connect(k + 1))(request);
  });
  return {
    name: 'threads',
    links,
    separateProcesses: false,
    async close() {
      await Promise.all(workers.map((worker) => worker.terminate()));
    },
  };
}
