import { readGlobals, timesOf } from '../../src/output/comparison.js';

/**
 * Bz in gauss at x = 0, 18, …, 288 mm, when the current is at its peak and a quarter of a period later. Measured by
 * K. Fujiwara and T. Nakata, "Results for benchmark problem 7", COMPEL 9(3), 137-154, 1990, doi:10.1108/eb010071.
 */
const MEASURED = [
  {
    frequency: 50,
    line: 'A1',
    atPeak: [
      -4.9, -17.88, -22.13, -20.19, -15.67, 0.36, 43.64, 78.11, 71.55, 60.44, 53.91, 52.62, 53.81, 56.91, 59.24, 52.78,
      27.61,
    ],
    later: [-1.16, 2.84, 4.15, 4.0, 3.07, 2.31, 1.89, 4.97, 12.61, 14.15, 13.04, 12.4, 12.05, 12.27, 12.66, 9.96, 2.36],
  },
  {
    frequency: 50,
    line: 'A2',
    atPeak: [
      -1.83, -8.5, -13.6, -15.21, -14.48, -5.62, 28.77, 60.34, 61.84, 56.64, 53.4, 52.36, 53.93, 56.82, 59.48, 52.08,
      26.56,
    ],
    later: [
      -1.63, -0.6, -0.43, 0.11, 1.26, 3.4, 6.53, 10.25, 11.83, 11.83, 11.01, 10.58, 10.8, 10.54, 10.62, 9.03, 1.79,
    ],
  },
  {
    frequency: 200,
    line: 'A1',
    atPeak: [
      -3.63, -18.46, -23.62, -21.59, -16.09, 0.23, 44.35, 75.53, 63.42, 53.2, 48.66, 47.31, 48.31, 51.26, 53.61, 46.11,
      24.96,
    ],
    later: [-1.38, 1.2, 2.15, 1.63, 1.1, 0.27, -2.28, -1.4, 4.17, 3.94, 4.86, 4.09, 3.69, 4.6, 3.48, 4.1, 0.98],
  },
  {
    frequency: 200,
    line: 'A2',
    atPeak: [
      -0.86, -7.0, -11.58, -13.36, -13.77, -6.74, 24.63, 53.19, 54.89, 50.72, 48.03, 47.13, 48.25, 51.35, 53.35, 45.37,
      24.01,
    ],
    later: [-1.35, -0.71, -0.81, -0.67, 0.15, 1.39, 2.67, 3.0, 4.01, 3.8, 4.0, 3.02, 2.2, 2.78, 1.58, 1.37, 0.93],
  },
];

/** A run of configs/team7.toml beside the measurements on each line. An error is the root mean square over the line's peak. */
export function againstMeasurements(out, frequency) {
  const globals = readGlobals(out);
  const times = timesOf(globals);
  return MEASURED.filter((series) => series.frequency === frequency).map(({ line, atPeak, later }) => {
    const measured = [atPeak, later];
    // The run ends with a whole period of a sine.
    const rows = [0.75, 0.5].map((back) => times.findIndex((time) => time > times.at(-1) - (back + 1e-6) / frequency));
    const computed = rows.map((row) => atPeak.map((_, k) => 1e4 * globals.get(`${line}_${18 * k}.Bz_T`)[row]));
    const peak = Math.max(...measured.flat().map(Math.abs));
    const errors = measured.map(
      (values, phase) =>
        Math.hypot(...values.map((value, k) => value - computed[phase][k])) / Math.sqrt(values.length) / peak,
    );
    return { line, measured, computed, errors };
  });
}
