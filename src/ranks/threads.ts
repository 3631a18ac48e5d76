import { Worker } from 'node:worker_threads';
import { messageOf } from '../errors.js';
import { entryPoint } from '../paths.js';
import type { Link, Transport } from './transport.js';

/** A rank as a worker thread, which starts when it is first called. */
export class ThreadLink implements Link {
  private worker: Worker | undefined;
  private death: Error | undefined;
  private reject: ((error: Error) => void) | undefined;

  /** `alone` says that no other thread of the process computes. */
  constructor(
    readonly rank: number,
    private readonly alone = false,
  ) {}

  call(request: Uint8Array): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      this.reject = reject;
      if (this.death) reject(this.death);
      else (this.worker ??= this.start()).once('message', resolve).postMessage(request);
    });
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    const fail = (reason: string): void =>
      this.reject?.((this.death ??= new Error(`rank ${this.rank} stopped: ${reason}`)));
    return new Worker(entryPoint('ranks', 'thread-main.js'), { execArgv: [], workerData: { alone: this.alone } })
      .on('error', (error) => fail(messageOf(error)))
      .on('exit', (code) => fail(`its thread ended with status ${code}`));
  }
}

export function threadTransport(count: number): Transport {
  const links = Array.from({ length: count }, (_, k) => new ThreadLink(k + 1));
  return {
    name: 'threads',
    links,
    async close() {
      await Promise.all(links.map((link) => link.close()));
    },
  };
}
