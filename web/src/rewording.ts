// The library's messages, as the page shows them.
//
// They are written for a terminal, in English. Here the advice about commands and
// their options is left out, and those that a beginner meets are put into Japanese.
// The library knows a run-time error only as text, since native code reports it
// so. That is why a message is found by a pattern. `tests/words.test.ts` provokes
// them, and so fails if the library rewords one.

import { type Locale, locale } from "./words.js";

export interface Wording {
  message: string;
  help: string;
  /** The language that it is in. */
  locale: Locale;
}

/** In the Japanese, `$1` is what the first group has matched. */
export const TRANSLATIONS: [english: RegExp, message: string, help?: string][] =
  [
    // ModanShogi, while it runs
    [
      /^there is no label (\S+) to jump to/,
      "飛び先のラベル *$1 がありません",
      "飛車と角は、段のレジスタの値と同じ番号のラベルへ飛びます。棋譜の続きは、盤のそばの矢印で見られます。",
    ],
    [
      /^cannot pop: the stack is empty/,
      "スタックが空なので、取り出せません",
      "馬で取り出す前に、龍で値を積んでください。",
    ],
    [/^mod by zero/, "0 で割った余りは求められません"],
    [
      /^there is no character with the code (\S+)/,
      "文字コード $1 の文字はありません",
      "数として出力するには、「玉」を「王」と書きます。",
    ],
    [/^floor_div by zero/, "0 では割れません"],
    [
      /^the index (\S+) is not/,
      "$1 は配列の添字にできません",
      "添字は 0 以上の整数です。",
    ],
    [
      /^(\S+) does not fit a cell of type (\w+), .* from (\S+) to (\S+)/,
      "$1 は $2 型のセルに入りません。入るのは $3 から $4 までの整数です",
    ],
    [
      /^the register holds no array: (\S+)/,
      "レジスタの値 $1 は配列ではありません",
      "配列は 0 以上の整数です。",
    ],
    [/^memory limit/, "メモリの上限に達しました"],

    // ModanShogi, before it runs
    [
      /^this (?:source|record) has no moves/,
      "指し手がないので、何も起こりません",
      "盤の駒をタップするか、▲７六歩 のように書いてください。",
    ],
    [
      /^this seems to be a game in (\w+) form/,
      "$1 形式の棋譜のようです",
      "言語のメニューで、その形式を選んでください。",
    ],
    [
      /^this jump can only miss/,
      "この手の飛び先になるラベルがありません",
      "飛車と角は、段のレジスタの値と同じ番号のラベルへ飛びます。",
    ],
    [/^this move can never be reached/, "この手は実行されません"],
    [
      /^(\d+) moves, starting here, can never/,
      "ここからの $1 手は実行されません",
    ],
    [
      /^this label is defined again/,
      "同じラベルが二つあります",
      "後のほうが使われます。",
    ],
    [/^(\S+) has no instruction/, "$1は命令ではないので、何もしません"],
    [
      /^no piece follows this square/,
      "駒の名前がないので、コメントとして扱います",
      "命令になる駒は と 歩 金 銀 桂 香 龍 馬 玉 王 飛 角 です。",
    ],
    [/^this has no row/, "段がないので、コメントとして扱います"],
    [
      /^(\S+) \(\w+\) needs a row/,
      "$1には段が必要です",
      "▲７六歩 のように書いてください。",
    ],
    [
      /^同 repeats the square/,
      "「同」の前に指し手がありません",
      "▲７六歩 のように、筋と段を書いてください。",
    ],
    [
      /^this is spelled loosely/,
      "正式でない書き方の指し手が混じっています",
      "ここでは読めますが、本家の ModanShogi は読み飛ばします。",
    ],

    // The other languages
    [/^unmatched `(.)`/, "「$1」に対応する括弧がありません"],
    [
      /^まじぇまじぇ needs two/,
      "「まじぇまじぇ」には、スタックに値が二つ必要です",
    ],
    [/^stack underflow at (\w+)/, "スタックが空です（$1 番地）"],
    [/^stack overflow at (\w+)/, "スタックがいっぱいです（$1 番地）"],
    [/^call underflow at (\w+)/, "戻り先の CALL がありません（$1 番地）"],
    [/^call overflow at (\w+)/, "CALL が深すぎます（$1 番地）"],
    [/^division by zero at (\w+)/, "0 では割れません（$1 番地）"],
    [/^unknown opcode (\w+) at (\w+)/, "$1 という命令はありません（$2 番地）"],
    [
      /^unknown syscall (\w+) at (\w+)/,
      "$1 番のシステムコールはありません（$2 番地）",
    ],
    [
      /^read of unset memory (\w+) at (\w+)/,
      "メモリの $1 番には値がありません（$2 番地）",
    ],
    [/^unexpected end of code at (\w+)/, "オペランドがありません（$1 番地）"],

    // Records, and composing
    [
      /^this file has (\d+) games/,
      "$1 局分の棋譜があり、ここから二局目です",
      "一局分だけを残してください。",
    ],
    [
      /^the program is over the limit of (\d+)/,
      "プログラムが長すぎます。上限は $1 手です",
    ],
    [/^no game was found/, "対局が見つかりませんでした"],
    [
      /^the text is over the limit of (\d+)/,
      "文が長すぎます。上限は $1 文字です",
    ],
  ];

/** An option such as `--lang` or the seed, or a command such as `shogimodan fmt`. */
const OF_A_TERMINAL = /(^|\s)--[a-z]|another seed|`shogimodan /;

export function reword(said: { message: string; help?: string }): Wording {
  const translation = TRANSLATIONS.find(([english]) =>
    english.test(said.message),
  );
  if (locale === "ja" && translation) {
    const [english, japanese, help = ""] = translation;
    const [matched] = english.exec(said.message)!;
    return { message: matched.replace(english, japanese), help, locale };
  }
  return {
    message: withoutTerminal(said.message) || said.message,
    help: withoutTerminal(said.help ?? ""),
    locale: "en",
  };
}

/** A message is made of clauses, each of which makes sense without the others. */
function withoutTerminal(text: string): string {
  const clauses = text.split("; ");
  return clauses.filter((clause) => !OF_A_TERMINAL.test(clause)).join("; ");
}
