// The entry point of a worker thread.
import { parentPort, workerData } from 'node:worker_threads';
import { cpuClock, wallClock } from './usage.js';
import { CellWorker } from './worker.js';

// Threads share the process's CPU clock, so it serves only a thread that works alone.
const worker = new CellWorker((workerData as { alone: boolean }).alone ? cpuClock : wallClock);
parentPort?.on('message', (request: Uint8Array) => {
  void worker.handle(request).then((reply) => parentPort?.postMessage(reply));
});
