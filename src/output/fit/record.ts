/** Of the sizes of relative errors, as fractions. */
export type ErrorSummary = Readonly<Record<'count' | 'mean' | 'p95' | 'largest', number>>;

export interface FittedRow {
  readonly frequency_Hz: number;
  /** Half the swing of `of`. */
  readonly amplitude_T: number;
  readonly of: 'B' | 'J';
  readonly duty?: number;
  readonly bias_A_per_m: number;
  /** Of `measured`, `model` and `left_out`. */
  readonly unit: 'W/m³' | 'W/kg';
  readonly measured: number;
  readonly model: number;
  /** What a fit without this row gave. */
  readonly left_out?: number;
  readonly measured_H_A_per_m?: number;
  readonly model_H_A_per_m: number;
  /** The cell is too large to solve for every row, so `model` is the stand-in's, corrected by the rows that were. */
  readonly estimated?: true;
}

export interface FittedLoop {
  readonly frequency_Hz?: number;
  readonly B_T: readonly number[];
  readonly measured_H_A_per_m: readonly number[];
  readonly model_H_A_per_m: readonly number[];
  readonly measured_J_per_m3: number;
  readonly model_J_per_m3: number;
  readonly left_out_J_per_m3?: number;
}

export interface FittedCurve {
  readonly H_A_per_m: readonly number[];
  readonly measured: readonly number[];
  readonly model: readonly number[];
}

const KINDS = {
  losses: 'Losses',
  left_out: 'Losses left out of a trial fit',
  peak_H: 'Peak H',
  curve: 'B on the curve',
  loop_H: 'H on each loop (rms over its peak)',
  loop_losses: 'Areas of the loops',
  loops_left_out: 'Areas left out of a trial fit',
  bias_curve: 'Permeability under bias',
};

/** The content of fit.json. */
export interface FitRecord {
  /** Of this format. */
  readonly version: 1;
  /** The release that wrote it. */
  readonly mesoflux: string;
  /** What was measured, and the material whose law was found. */
  readonly material: string;
  readonly grain: string;
  readonly kind: 'plain' | 'sheet' | 'powder';
  readonly source?: string;
  /** Of what was measured; a sheet's are those of its steel. */
  readonly initial_permeability: number;
  readonly saturation_T?: number;
  /** Where they were left to the fit. */
  readonly fill?: number;
  readonly conductivity_S_per_m?: number;
  readonly hysteresis: readonly { weight: number; pinning: number; mobility?: readonly number[] }[];
  readonly range: Readonly<Partial<Record<'frequency' | 'flux' | 'bias', readonly number[]>>>;
  readonly errors: Readonly<Partial<Record<keyof typeof KINDS, ErrorSummary>>>;
  readonly warnings: readonly string[];
  readonly rows: readonly FittedRow[];
  readonly loops: readonly FittedLoop[];
  /** B in T. Where no curve was measured, it has the model's alone. */
  readonly curve: FittedCurve;
  /** The relative permeability. */
  readonly bias_curve?: FittedCurve;
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;

/** A table of the errors, with its header. */
export const errorRows = ({ errors }: Pick<FitRecord, 'errors'>): string[][] => [
  ['Error', 'Points', 'Mean', '95th percentile', 'Largest'],
  ...Object.entries(KINDS).flatMap(([kind, label]) => {
    const own = errors[kind as keyof typeof KINDS];
    return own ? [[label, String(own.count), ...[own.mean, own.p95, own.largest].map(percent)]] : [];
  }),
];
