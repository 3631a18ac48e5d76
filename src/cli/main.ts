#!/usr/bin/env node
// Without a listener, SIGUSR1 opens Node's debugger port. So this comes before anything else is loaded.
const stop = new AbortController();
process.on('SIGUSR1', () => stop.abort());

await (await import('./program.js')).main(stop);
