// The entry point of a worker thread.
import { parentPort } from 'node:worker_threads';
import { CellWorker } from './worker.js';

const worker = new CellWorker();
parentPort?.on('message', (request: Uint8Array) => {
  void worker.handle(request).then((reply) => parentPort?.postMessage(reply));
});
