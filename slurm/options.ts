import type { Site } from './site.js';

const SHORT: Partial<Record<string, string>> = { nodes: 'N', partition: 'p', clusters: 'M', 'cpus-per-task': 'c' };

/** What a profile's own options give for a long option of sbatch: the last value, or '' for a bare flag. */
export function optionOf({ options }: Site, name: string): string | undefined {
  const short = SHORT[name] ? `|-${SHORT[name]}` : '';
  const pattern = new RegExp(String.raw`(?:^|\s)(?:--${name}(?=[=\s]|$)=?${short})(?: *["']?([^\s"'-][^\s"']*))?`, 'g');
  const match = [...options.join('\n').matchAll(pattern)].at(-1);
  return match && (match.at(1) ?? '');
}

/** The clusters that a job may go to. The environment outranks a script's directives. */
export const clustersOf = (site: Site): string | undefined =>
  process.env.SLURM_CLUSTERS ?? process.env.SBATCH_CLUSTERS ?? optionOf(site, 'clusters') ?? optionOf(site, 'cluster');
