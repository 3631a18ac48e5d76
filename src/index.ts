export { check, type CaseReport, type CheckOptions, type MeshReport } from './api/check.js';
export { doctor, type Finding } from './api/doctor.js';
export { run, type Progress, type RunOptions, type RunResult } from './api/run.js';
export { ConvergenceError, InputError } from './errors.js';
export type { RunRecord } from './output/record.js';
