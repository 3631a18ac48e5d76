// Measurements of a material, in SI units and as their source quotes them: sheets by the steel alone, and all else as a whole.

/** A periodic flux density along one direction. */
export interface FluxPoint {
  /** Hz */
  readonly frequency: number;
  /** Half the swing, in T. */
  readonly amplitude: number;
  /** The amplitude and the waveform are those of B, or of the polarisation J = B − μ0 H. */
  readonly of: 'B' | 'J';
  /** The share of the period in which a triangle rises. None for a sine. */
  readonly duty?: number;
  /** The mean of H, in A/m. */
  readonly bias: number;
  /** Where it stands in its file, for messages: such as "line 12". */
  readonly place: string;
}

export interface LossRow extends FluxPoint {
  readonly loss: number;
  readonly unit: 'W/m³' | 'W/kg';
  /** Half the last digit of the loss as it was written, in that unit. Zero for a formula. */
  readonly rounding: number;
  /** The file, or the formula's key. */
  readonly source?: string;
  /** Half the swing of H, in A/m, if it was measured. */
  readonly H?: number;
}

/** Points that rise from the origin: a normal or commutation curve. */
export interface MeasuredCurve {
  readonly H: readonly number[];
  readonly B: readonly number[];
}

/** One closed loop, in the order in which it is run through. */
export interface MeasuredLoop extends MeasuredCurve {
  /** Hz. None for a static loop. With it, the points are evenly spaced in time. */
  readonly frequency?: number;
}

/** The small-signal permeability against the DC field. */
export interface BiasCurve {
  readonly H: readonly number[];
  readonly mu: readonly number[];
  /** Relative to μ0, or a share of the initial permeability. */
  readonly of: 'vacuum' | 'initial';
}

export interface Measurements {
  /** Empty where there are only loops. */
  readonly losses: readonly LossRow[];
  readonly curve?: MeasuredCurve;
  readonly loops: readonly MeasuredLoop[];
  readonly biasCurve?: BiasCurve;
  /** Relative. */
  readonly initialPermeability?: number;
  /** J, in T. */
  readonly saturation?: number;
}
