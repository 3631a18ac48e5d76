/** Sends a request to one rank, and gives its reply. One call at a time. */
export type Link = (request: Uint8Array) => Promise<Uint8Array>;

/** Rank 0's connections. */
export interface Transport {
  readonly name: 'threads' | 'mpi';
  /** To ranks 1, 2, … */
  readonly links: readonly Link[];
  /** Each rank is a process of its own, which waits until it is told that the run is over. */
  readonly separateProcesses: boolean;
  close(): Promise<void>;
}
