import { cpus, hostname } from 'node:os';

/** A time in seconds. */
export type Clock = () => number;

export const wallClock: Clock = () => performance.now() / 1000;

/** Over all threads of the process. Unlike the wall clock, it stands still while a rank waits for a core. */
export const cpuClock: Clock = () => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
};

export interface Usage {
  readonly cpuS: number;
  readonly peakMemoryBytes: number;
  readonly host: string;
  readonly hostCores: number;
}

export function processUsage(): Usage {
  return {
    cpuS: cpuClock(),
    peakMemoryBytes: process.resourceUsage().maxRSS * 1024,
    host: hostname(),
    hostCores: cpus().length,
  };
}
