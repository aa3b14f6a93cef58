// Which relation each comparing instruction tests. That is the same in every language of
// the page, so `english.ts` and `japanese.ts` only supply a sentence around it.

/** The meaning of each conditional jump of the mnemonics, given its operands. */
export function conditionalJumps(
  sentence: (condition: string, label: string) => string,
) {
  const withZero = (relation: string) => (x: string, label: string) =>
    sentence(`${x} ${relation} 0`, label);
  const withOther =
    (relation: string) => (x: string, y: string, label: string) =>
      sentence(`${x} ${relation} ${y}`, label);
  return {
    jump_if: withZero("≠"),
    jump_ifp: withZero("≥"),
    jump_zero: withZero("="),
    jump_negative: withZero("<"),
    jump_eq: withOther("="),
    jump_ne: withOther("≠"),
    jump_lt: withOther("<"),
    jump_le: withOther("≤"),
    jump_gt: withOther(">"),
    jump_ge: withOther("≥"),
  };
}

/** The meaning of each of twn's comparisons. */
export function twnComparisons(sentence: (relation: string) => string) {
  return {
    EQ: () => sentence("="),
    NEQ: () => sentence("≠"),
    LT: () => sentence("<"),
    LE: () => sentence("≤"),
    GT: () => sentence(">"),
    GE: () => sentence("≥"),
  };
}
