// The notations that a program can be written in, and their examples.

/** Which parts of the machine are drawn. */
export type Machine = "modan" | "brainfuck" | "twn" | "karakara";

export interface Notation {
  /** The library tells the notations apart by this. */
  extension: string;
  label: { en: string; ja: string };
  machine: Machine;
  /** Matches the text of an instruction, from where the library says it starts. */
  instruction: RegExp;
}

const A_MOVE =
  /^[▲△☗☖▼▽]?\s*(同\s*|..)成?.([右左直上引寄行入打]|不?成)*(\(\d\d\))?|^./u;

function same(name: string): Notation["label"] {
  return { en: name, ja: name };
}

function record(extension: string, instruction: RegExp): Notation {
  const format = extension.toUpperCase();
  const label = { en: `Game record (${format})`, ja: `棋譜（${format}）` };
  return { extension, label, machine: "modan", instruction };
}

export const NOTATIONS: Notation[] = [
  {
    extension: "modan",
    label: same("ModanShogi"),
    machine: "modan",
    instruction: A_MOVE,
  },
  {
    extension: "mdasm",
    label: { en: "ModanShogi mnemonics", ja: "ModanShogi ニーモニック" },
    machine: "modan",
    instruction: /^("(\\.|[^"])*"|[^;])*[^;\s]|^./u,
  },
  {
    extension: "bf",
    label: same("Brainfuck"),
    machine: "brainfuck",
    instruction: /^./u,
  },
  {
    extension: "twn",
    label: same("twn"),
    machine: "twn",
    instruction: /^(PUSH|\w+I|JZ|JMZ|CALL)\s+[^\s;]+|^[^\s;]+/iu,
  },
  {
    extension: "bsm",
    label: { en: "Karakara", ja: "アル中カラカラ" },
    machine: "karakara",
    instruction: /^[ぁ-んァ-ヶー中]+|^./u,
  },
  record("kif", A_MOVE),
  record("ki2", A_MOVE),
  record("csa", /^[^,]+/u),
  record("usi", /^\S+/u),
];

export function notationOf(extension: unknown): Notation | undefined {
  return NOTATIONS.find((notation) => notation.extension === extension);
}

export interface Example {
  /** Its name in the project's `examples/`. */
  file: string;
  label: Notation["label"];
  input?: string;
}

export const EXAMPLES: Example[] = [
  {
    file: "legal_hello.modan",
    label: { en: "A legal game that says hello", ja: "挨拶する対局" },
  },
  { file: "hello.modan", label: same("Hello, world!") },
  {
    file: "fibonacci.modan",
    label: { en: "Fibonacci numbers", ja: "フィボナッチ数" },
  },
  {
    file: "mandelbrot.modan",
    label: { en: "The Mandelbrot set", ja: "マンデルブロ集合" },
  },
  { file: "fizzbuzz.mdasm", label: same("FizzBuzz") },
  { file: "primes.mdasm", label: { en: "Prime numbers", ja: "素数" } },
  {
    file: "alphabet.bf",
    label: { en: "The alphabet", ja: "アルファベット" },
  },
  {
    file: "reverse.bf",
    label: { en: "Reverse the input", ja: "入力を逆順にする" },
    input: "stressed",
  },
  {
    file: "guess.twn",
    label: { en: "Guess the number", ja: "数当てゲーム" },
    input: "50\n75\n58\n",
  },
  { file: "countdown.bsm", label: { en: "A countdown", ja: "秒読み" } },
];

export function extensionOf(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}
