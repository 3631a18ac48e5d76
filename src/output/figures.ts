/** A number for people to read. */
export function figure(value: number, digits = 4): string {
  const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 10 ** digits);
  return plain ? String(Number(value.toPrecision(digits))) : value.toExponential(digits - 1);
}
