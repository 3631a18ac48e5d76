import type { WorkerOptions } from '../ranks/grpc-options.js';

/** Solves cells for a run that listens over gRPC, and resolves when that run is over. It reads none of the run's files. */
export async function worker(options: WorkerOptions): Promise<void> {
  await (await import('../ranks/grpc-worker.js')).serveOverGrpc(options);
}
