// The notations and the examples. A *notation* is a way to write a program: a language,
// ModanShogi's mnemonics, or a format of game records.

/** The machine that a notation runs on, which decides the panels that are drawn. */
export type Machine = "modan" | "brainfuck" | "twn" | "karakara";

export interface Notation {
  /** The file extension, by which the library recognises the notation. */
  extension: string;
  label: { en: string; ja: string };
  machine: Machine;
  /** Whether it is a format of shogi software. */
  isRecord?: true;
  /** Matches the text of an instruction, from where the library says it starts. */
  instruction: RegExp;
}

/** The pieces that are instructions, with their mnemonics. */
export const MNEMONICS = {
  歩: "add",
  金: "sub",
  銀: "mul",
  桂: "div",
  香: "mod",
  と: "mov",
  玉: "putc",
  王: "putn",
  飛: "jump_if",
  角: "jump_ifp",
  龍: "push",
  馬: "pop",
};

const A_MOVE =
  /^[▲△☗☖▼▽]?\s*(同\s*|..)成?.([右左直上引寄行入打]|不?成)*(\(\d\d\))?|^./u;

/** Karakara's words that have more than one character. */
const KARAKARA_WORDS =
  "アル中 かも おいしー あつい あっつい あづい あっづい まじぇまじぇ ぷはー ぷっはー ふう またね できた でぎだ デバッグ";

/** A word may have white space inside it, and its kana may be decomposed. */
const A_KARAKARA_WORD = new RegExp(
  [KARAKARA_WORDS, KARAKARA_WORDS.normalize("NFD")]
    .flatMap((words) => words.split(" "))
    .map((word) => `^${Array.from(word).join("\\s*")}`)
    .concat("^.")
    .join("|"),
  "u",
);

function same(name: string): Notation["label"] {
  return { en: name, ja: name };
}

function record(extension: string, instruction: RegExp): Notation {
  const format = extension.toUpperCase();
  const label = { en: `Game record (${format})`, ja: `棋譜（${format}）` };
  return { extension, label, machine: "modan", isRecord: true, instruction };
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
    instruction: /^("(\\.|[^"])*"|';'|[^;])*[^;\s]|^./u,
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
    instruction: A_KARAKARA_WORD,
  },
  record("kif", A_MOVE),
  record("ki2", A_MOVE),
  record("csa", /^[^,]+/u),
  record("usi", /^\S+/u),
  record("jkf", /^("move"|.)/u),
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
  {
    file: "legal_countdown.modan",
    label: { en: "A legal game with a loop", ja: "ループのある対局" },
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
  { file: "bottles.mdasm", label: { en: "99 bottles", ja: "99 本のビール" } },
  { file: "pi.mdasm", label: { en: "Digits of π", ja: "円周率" } },
  {
    file: "queens.mdasm",
    label: { en: "Eight queens", ja: "エイト・クイーン" },
  },
  {
    file: "sieve.mdasm",
    label: { en: "A sieve in an array", ja: "配列でエラトステネスのふるい" },
  },
  { file: "sort.mdasm", label: { en: "Quicksort", ja: "クイックソート" } },
  { file: "life.mdasm", label: { en: "Conway's Life", ja: "ライフゲーム" } },
  {
    file: "brainfuck.mdasm",
    label: { en: "A Brainfuck interpreter", ja: "Brainfuck インタプリタ" },
  },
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
