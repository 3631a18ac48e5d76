// The entry point of the stand-in of children.ts. It ends when its orders do.
import { spawnSync } from 'node:child_process';
import { receive, send, type Order } from './children.js';
import { codeOf } from './errors.js';

// A signal to the job is meant for the run, and SIGUSR1 would open Node's debugger port.
for (const name of ['SIGUSR1', 'SIGINT', 'SIGTERM']) process.on(name, () => undefined);

for (let order = receive(0); order; order = receive(0)) {
  const outcome = spawnSync(...(order as Order));
  send(1, { ...outcome, code: codeOf(outcome.error) });
}
