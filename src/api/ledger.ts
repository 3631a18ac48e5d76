import type { Backend } from '../fem/backend.js';
import { cellsOf, type Model } from '../macro/model.js';
import type { Step } from '../macro/simulation.js';
import { PeriodWindow } from '../output/last-period.js';
import type { RunRecord } from '../output/record.js';
import { version } from '../paths.js';
import type { Ranks, RankUsage } from '../ranks/ranks.js';
import { processUsage } from '../ranks/usage.js';

interface Setup {
  readonly entry: unknown;
  readonly model: Model;
  readonly backend: Backend;
  readonly columns: readonly string[];
}

const now = (): number => performance.now() / 1000;

/** Counts a run's steps, time and memory for run.json. */
export class Ledger {
  private readonly started = now();
  private readonly cpuBefore = processUsage().cpuS;
  private steps = 0;
  private iterations = 0;
  private output = 0;
  private window: PeriodWindow | undefined;

  constructor(private readonly ranks: Ranks) {}

  /** Counts a step and times its writing. Returns its Newton iterations. */
  addStep({ values, history }: Step, write: () => void): number {
    const before = now();
    write();
    this.output += now() - before;
    this.window?.add(values);
    // A linear cell is solved directly, and has no history.
    const iterations = history.length > 0 ? history.length - 1 : 1;
    this.steps++;
    this.iterations += iterations;
    return iterations;
  }

  /** Ends the set-up phase. Returns a function that gives the record as it then stands. */
  open({ entry, model, backend, columns }: Setup): (status: RunRecord['status'], usages?: RankUsage[]) => RunRecord {
    const { ranks } = this;
    const setup = now() - this.started;
    const window = (this.window = new PeriodWindow(columns, 1 / (model.time.frequency * model.time.dt)));
    return (status, usages = []) => {
      const wall = now() - this.started;
      const others = ranks.transport.separateProcesses
        ? usages.filter(({ rank }) => rank > 0).map(({ usage }) => usage)
        : [];
      const processes = [processUsage(), ...others];
      return {
        version: 1,
        mesoflux: version,
        status,
        transport: ranks.transport.name,
        ranks: ranks.count,
        backend: backend.name === 'reference' ? 'reference' : 'native',
        kernels: backend.name,
        cholmod: backend.cholmod !== undefined,
        cells: cellsOf(model).length,
        steps: this.steps,
        macro_iterations: this.iterations,
        wall_s: wall,
        cpu_s: processes.reduce((sum, { cpuS }) => sum + cpuS, -this.cpuBefore),
        peak_memory_bytes: processes.reduce((sum, { peakMemoryBytes }) => sum + peakMemoryBytes, 0),
        phases: {
          setup_s: setup,
          macro_s: wall - setup - ranks.waited - this.output,
          waiting_s: ranks.waited,
          output_s: this.output,
        },
        by_rank: usages.map(({ rank, cells, usage }) => ({
          rank,
          cells,
          setup_s: usage.setupS,
          cells_s: usage.cellsS,
        })),
        last_period: window.summary(),
        case: entry,
      };
    };
  }
}
