/** The content of run.json. docs/results.md describes each key. */
export interface RunRecord {
  /** Of this format. */
  readonly version: 1;
  /** The release that wrote it. */
  readonly mesoflux: string;
  readonly status: 'running' | 'complete' | 'stopped' | 'failed';
  readonly error?: string;
  readonly transport: 'threads' | 'mpi' | 'grpc';
  readonly ranks: number;
  readonly backend: 'native' | 'reference';
  readonly kernels: string;
  readonly cholmod: boolean;
  readonly cells: number;
  readonly steps: number;
  readonly macro_iterations: number;
  readonly wall_s: number;
  readonly cpu_s: number;
  readonly peak_memory_bytes: number;
  /** Rank 0's wall time. */
  readonly phases: Readonly<Record<'setup_s' | 'macro_s' | 'waiting_s' | 'output_s', number>>;
  /** The time loop's exchanges: rank 0's own time, and the sums of the slowest and of the mean cell rank's. */
  readonly parallel: Readonly<Record<'serial_s' | 'slowest_s' | 'mean_s' | 'moved_chunks', number>> & {
    readonly oversubscribed: boolean;
  };
  readonly by_rank: readonly Readonly<Record<'rank' | 'cells' | 'setup_s' | 'cells_s', number>>[];
  /** Steps that were taken in halves. */
  readonly halved_steps?: number;
  readonly last_period: LastPeriod;
  /** With time.until_periodic: the estimated relative distance from the periodic state, once it is known. */
  readonly periodic?: { readonly reached: boolean; readonly distance?: number };
  /** Where the model may not hold. */
  readonly warnings?: readonly string[];
  /** By composite, where solver.reduction_tolerance applies. */
  readonly reduction: Readonly<Record<string, ReductionRecord>>;
  /** With its defaults filled in. */
  readonly case: unknown;
  /** Digests of the parts of the case that --resume holds fixed. */
  readonly identity: Readonly<Record<string, string>>;
}

export interface ReductionRecord {
  readonly order: 'reduced' | 'full';
  /** Zero if a saved model served. */
  readonly trainings: number;
  readonly modes: number;
  readonly points: number;
  /** Against full cells, during the run: the largest, and each. */
  readonly observed_error: number;
  readonly observed_errors: Readonly<
    Record<'B' | 'dB' | 'joule' | 'magnetic', number> & Partial<Record<'hysteresis' | 'excess', number>>
  >;
}

/** Figures over the last period, or over the whole run if that is shorter. */
export interface LastPeriod {
  readonly periods: number;
  /** By column of globals.csv: the Joule, hysteresis and excess powers. */
  readonly mean: Readonly<Record<string, number>>;
  /** The same over the regions' volumes. */
  readonly mean_density?: Readonly<Record<string, number>>;
  /** By region that has losses. A single cell is named "cell". */
  readonly losses?: Readonly<Record<string, LossRecord>>;
  readonly peak_current?: Readonly<Record<string, number>>;
  /** By column: the largest magnitudes of voltages and flux densities. */
  readonly peak: Readonly<Record<string, number>>;
  /** P_eddy/P_mag, the ratio of the peaks, by composite region that has losses. A single cell is named "cell". */
  readonly eddy_to_magnetic: Readonly<Record<string, number>>;
}

type LossParts = Readonly<Record<'total' | 'eddy' | 'hysteresis' | 'excess', number>>;

/** A mean loss and its parts, by unit. A single cell has no watts, and the mass needs a density. */
export interface LossRecord {
  readonly W?: LossParts;
  readonly W_per_m3: LossParts;
  readonly W_per_kg?: LossParts;
}
