/** A line of what `doctor` says. */
export interface Finding {
  readonly name: string;
  readonly found: boolean;
  /** What was found, or what is lost without it and how to get it. */
  readonly detail: string;
}
