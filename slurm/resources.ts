import { during } from '../src/activity.js';
import type { MemoryEstimate } from '../src/case/memory.js';
import { query } from './clients.js';
import { clustersOf, optionOf } from './options.js';
import type { Site } from './site.js';

// Memory is asked for by the node. A request by the CPU gives rank 0 only the shares of the ranks that happen to lie
// beside it, and on a node of one's own it is multiplied by all the CPUs there, used or not.

export interface ComputeNode {
  readonly cores: number;
  /** With hardware threads. */
  readonly cpus: number;
  readonly megabytes: number;
}

/** The nodes of the partition that a job would go to. None if SLURM does not tell. */
export async function partitionNodes(site: Site): Promise<ComputeNode[]> {
  const partitions = (process.env.SBATCH_PARTITION ?? optionOf(site, 'partition') ?? site.partition)?.split(',');
  const { stdout } = await during('Asking SLURM for its nodes', () =>
    query('sinfo', clustersOf(site), ['--noheader', '--all', '--Node', '--format=%N %P %X %Y %c %m']),
  );
  const nodes = new Map<string, ComputeNode>();
  for (const [, name, partition, star, ...figures] of stdout.matchAll(/^(\S+) (\S+?)(\*?) (\d+) (\d+) (\d+) (\d+)/gm)) {
    const [sockets, cores, cpus, megabytes] = figures.map(Number);
    if (partitions?.includes(partition) ?? star)
      nodes.set(name, { cores: Math.min(cpus, sockets * cores), cpus, megabytes });
  }
  return [...nodes.values()];
}

export const setsMemory = (site: Site): boolean =>
  ['mem', 'mem-per-cpu', 'mem-per-gpu'].some((name) => optionOf(site, name) !== undefined);

/** Cells are balanced by their cost, so ranks with cheap ones come to hold more than their share. */
const UNEVEN = 1.5;

/** The most that so many of a run's ranks need together, whichever they are. */
function megabytesFor(together: number, ranks: number, need: MemoryEstimate): number {
  const share = Math.min(1, (UNEVEN * together) / Math.max(1, ranks - 1));
  return 100 * Math.ceil((need.rank_0 + together * need.each_rank + share * need.all_cells) / 2 ** 20 / 100);
}

function countOf(site: Site, option: string): number | undefined {
  const count = parseInt(optionOf(site, option) ?? '');
  return count > 0 ? count : undefined;
}

/** The fewest nodes that hold the ranks and their memory. Undefined if nothing is known of the nodes. */
function nodeCount(
  site: Site,
  ranks: number,
  megabytes: (together: number) => number,
  nodes: readonly ComputeNode[],
): number | undefined {
  const width = countOf(site, 'cpus-per-task') ?? 1;
  const least = site.cpus_per_node && Math.ceil(ranks / Math.max(1, Math.floor(site.cpus_per_node / width)));
  // Ranks share a core only where there are too few, or where the profile counts threads as CPUs.
  for (const unit of least ? (['cpus'] as const) : (['cores', 'cpus'] as const)) {
    for (let count = least ?? 1; count <= Math.min(ranks, nodes.length); count++) {
      const together = Math.ceil(ranks / count);
      const fit = nodes.filter((node) => node[unit] >= together * width && node.megabytes >= megabytes(together));
      if (fit.length >= count) return count;
    }
  }
  return least;
}

export interface Resources {
  /** Of sbatch. */
  readonly options: readonly string[];
  /** The most ranks on one node that its memory allows for. */
  readonly together: number;
}

/** Places a run, and gives each of its nodes enough memory to hold rank 0. The profile's own options stand. */
export function resources(site: Site, ranks: number, need: MemoryEstimate, nodes: readonly ComputeNode[]): Resources {
  const { memory_per_cpu: perCpu } = site;
  const width = countOf(site, 'cpus-per-task') ?? 1;
  const megabytes = (together: number): number =>
    setsMemory(site) ? 0 : perCpu ? perCpu * width * together : megabytesFor(together, ranks, need);
  const cap = countOf(site, 'ntasks-per-node') ?? countOf(site, 'tasks-per-node');
  const given = countOf(site, 'nodes');
  const count = given ?? (cap ? Math.ceil(ranks / cap) : nodeCount(site, ranks, megabytes, nodes));
  // Unless the count is known, all ranks may land on one node.
  const together = Math.min(ranks, cap ?? Math.ceil(ranks / (count ?? 1)));
  const exclusive = (process.env.SBATCH_EXCLUSIVE ?? optionOf(site, 'exclusive')) !== undefined;
  const options = [
    ...(count && !given ? [`--nodes=${count}`] : []),
    ...(together < ranks && !cap ? [`--ntasks-per-node=${together}`] : []),
    ...(setsMemory(site) ? [] : [perCpu && !exclusive ? `--mem-per-cpu=${perCpu}M` : `--mem=${megabytes(together)}M`]),
  ];
  return { options, together };
}
