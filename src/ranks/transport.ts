/** Rank 0's connection to one other rank. */
export interface Link {
  readonly rank: number;
  /** Sends a request and gives its reply. One call at a time. */
  call(request: Uint8Array): Promise<Uint8Array>;
  /** Where ranks come and go: cuts this one off, and tells it why. */
  dismiss?(reason: string): void;
}

/** A rank has gone, and the run can go on without it. */
export class RankLost extends Error {}

export interface Transport {
  readonly name: 'threads' | 'mpi' | 'grpc';
  /** The ranks that are there now. */
  readonly links: readonly Link[];
  /** Where ranks come and go: resolves when there are enough of them to go on. */
  enoughRanks?(): Promise<void>;
  close(): Promise<void>;
}
