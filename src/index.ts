export { check, type CaseReport, type CheckOptions, type MeshReport } from './api/check.js';
export { doctor, type Finding } from './api/doctor.js';
export { run, type RunOptions, type RunResult } from './api/run.js';
export type { Progress } from './api/session.js';
export { worker } from './api/worker.js';
export { ConvergenceError, InputError } from './errors.js';
export type { RunRecord } from './output/record.js';
export type { ListenOptions, WorkerOptions } from './ranks/grpc-options.js';
