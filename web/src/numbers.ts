// Shortens a number for a small box, and keeps its magnitude.

/** A value up to this long is shown whole. */
const LONGEST = 11;
const DIGITS = 4;

/** `9.707746862520875e-32` becomes `9.707…e-32`, and 2^64 becomes `1.844…e+19`. */
export function abbreviate(value: string): string {
  if (value.startsWith("[") && value.length > LONGEST) {
    // An array keeps as many whole cells as fit.
    return value.slice(0, LONGEST - 1).replace(/[^[ ]*$/, "…]");
  }
  const match = /^(-?)(\d+)(?:\.(\d+))?(?:e([-+]\d+))?(.*)$/.exec(value);
  if (value.length <= LONGEST || !match) return value;
  const [, sign = "", whole = "", fraction = "", exponent, rest = ""] = match;
  if (fraction && !exponent && whole.length < LONGEST - 3) {
    return `${value.slice(0, LONGEST - 1)}…`;
  }
  // The library has already shortened a huge integer, as in `1234... (2090 digits)`.
  const length = Number(/(\d+) digits/.exec(rest)?.[1] ?? whole.length);
  const power = Number(exponent ?? 0) + length - 1;
  const digits = (whole + fraction).slice(0, DIGITS);
  const mantissa = `${digits[0]}.${digits.slice(1)}`;
  return `${sign}${mantissa}…e${power < 0 ? "" : "+"}${power}`;
}
