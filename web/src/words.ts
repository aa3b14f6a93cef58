// Everything that the page says, in English and in Japanese.

import { LARGEST_SOURCE, RUN_LIMITS, sizeText } from "./limits.js";

const MEMORY = sizeText(RUN_LIMITS.memory);
const OUTPUT = sizeText(RUN_LIMITS.output);
const SOURCE = sizeText(LARGEST_SOURCE);

const ENGLISH = {
  title: "shogimodan playground",
  tagline: "Where a game of shogi is a program",
  otherLocale: "日本語",
  program: "Program",
  language: "Language",
  examples: "Examples",
  open: "Open",
  share: "Share",
  run: "Run",
  stop: "Stop",
  rewind: "Rewind",
  back: "Back",
  play: "Play",
  pause: "Pause",
  step: "Step",
  speed: "Speed",
  input: "Input",
  output: "Output",
  log: "Log",
  cellBits: "Bits in a cell",
  eof: "Reading past the end",
  eofUnchanged: "keeps the cell",
  eofZero: "gives 0",
  eofMinusOne: "gives −1",
  machine: "Machine",
  board: "Shogi board",
  black: "Black",
  white: "White",
  registers: "Registers",
  stack: "Stack",
  tape: "Tape",
  memory: "Memory",
  labels: "Labels",
  empty: "empty",
  problems: "Problems",
  error: "Error",
  warning: "Warning",
  composeTitle: "Compose a game",
  composeHelp: "Type a text, and get a legal game of shogi that prints it.",
  composeText: "Text to print",
  compose: "Compose",
  download: "Download KIF",
  restore: "Bring it back",
  dismiss: "Dismiss",
  dropHere: "Drop a file to open it",
  legalGame: "A legal game",
  looseMoves: "Not a legal game: one move is shown at a time",
  notStarted: "Press Step or Play to watch it run.",
  limits: `Everything happens in your browser. A program may use ${MEMORY} of memory and print ${OUTPUT}.`,
  running: "Running…",
  composing: "Searching for a game…",
  stopped: "Stopped.",
  finished: "Finished.",
  rejected: "The program has errors.",
  memoryLimit: `Stopped at the memory limit of ${MEMORY}.`,
  outputLimit: `Stopped at the output limit of ${OUTPUT}.`,
  replaced: "What you had written was replaced.",
  linkCopied: "The link is copied, and is in the address bar.",
  linkShown: "The link is in the address bar.",
  linkTooLarge: `The program and its input are too large for a link. The limit is ${SOURCE}.`,
  damagedLink:
    "This link is damaged or cut short, so it was not opened. Ask for it again.",
  notSaved:
    "This browser cannot keep your work over a reload. Keep a link or a copy.",
  exited: (status: number) => `Finished with status ${status}.`,
  failed: (message: string) => `Error: ${message}`,
  crashed: (cause: string) =>
    `The interpreter could not go on (${cause}). Try again, or reload the page.`,
  fileTooLarge: (name: string) => `${name} is over the limit of ${SOURCE}.`,
  cannotOpen: (name: string, cause: string) => `Cannot open ${name}: ${cause}`,
  stepCount: (count: number) => `No. ${count}`,
  perSecond: (count: number) => `${count}/s`,
};

export type Words = typeof ENGLISH;

const JAPANESE: Words = {
  title: "shogimodan プレイグラウンド",
  tagline: "棋譜が、そのままプログラムになる",
  otherLocale: "English",
  program: "プログラム",
  language: "言語",
  examples: "サンプル",
  open: "開く",
  share: "共有",
  run: "実行",
  stop: "停止",
  rewind: "最初へ",
  back: "戻る",
  play: "再生",
  pause: "一時停止",
  step: "進む",
  speed: "速さ",
  input: "入力",
  output: "出力",
  log: "ログ",
  cellBits: "セルのビット数",
  eof: "入力の終わりでは",
  eofUnchanged: "セルを変えない",
  eofZero: "0 を読む",
  eofMinusOne: "−1 を読む",
  machine: "マシンの状態",
  board: "将棋盤",
  black: "先手",
  white: "後手",
  registers: "レジスタ",
  stack: "スタック",
  tape: "テープ",
  memory: "メモリ",
  labels: "ラベル",
  empty: "空",
  problems: "問題",
  error: "エラー",
  warning: "警告",
  composeTitle: "棋譜を作る",
  composeHelp: "入力した文を出力する、ルールどおりの対局を探します。",
  composeText: "出力する文",
  compose: "作成",
  download: "KIF を保存",
  restore: "元に戻す",
  dismiss: "閉じる",
  dropHere: "ここにファイルをドロップ",
  legalGame: "ルールどおりの対局",
  looseMoves: "対局としては成り立たないため、一手ずつ表示します",
  notStarted: "「進む」か「再生」で動きを見られます。",
  limits: `すべてブラウザの中で動きます。メモリは ${MEMORY}、出力は ${OUTPUT} までです。`,
  running: "実行中…",
  composing: "対局を探しています…",
  stopped: "停止しました。",
  finished: "終了しました。",
  rejected: "プログラムにエラーがあります。",
  memoryLimit: `メモリの上限 ${MEMORY} に達したため停止しました。`,
  outputLimit: `出力の上限 ${OUTPUT} に達したため停止しました。`,
  replaced: "書きかけの内容を置き換えました。",
  linkCopied: "リンクをコピーしました。アドレスバーにも表示しています。",
  linkShown: "リンクをアドレスバーに表示しました。",
  linkTooLarge: `プログラムと入力が大きすぎてリンクにできません。上限は ${SOURCE} です。`,
  damagedLink:
    "リンクが壊れているか途中で切れているため、開けません。もう一度送ってもらってください。",
  notSaved:
    "このブラウザでは内容を保存できません。リンクかコピーを残してください。",
  exited: (status) => `終了コード ${status} で終了しました。`,
  failed: (message) => `エラー: ${message}`,
  crashed: (cause) =>
    `インタプリタが続行できません（${cause}）。やり直すか、ページを再読み込みしてください。`,
  fileTooLarge: (name) => `${name} は上限の ${SOURCE} を超えています。`,
  cannotOpen: (name, cause) => `${name} を開けません: ${cause}`,
  stepCount: (count) => `${count} 手目`,
  perSecond: (count) => `${count}/秒`,
};

export type Locale = "en" | "ja";

/** Something to say, in whichever language is current when it is shown. */
export type Message = (words: Words) => string;

const LOCALE_KEY = "shogimodan.locale";

export let locale: Locale = chosenLocale() ?? browserLocale();
export let words: Words = locale === "ja" ? JAPANESE : ENGLISH;

function asLocale(tag: string | null): Locale | undefined {
  const language = tag?.split("-")[0];
  return language === "en" || language === "ja" ? language : undefined;
}

function browserLocale(): Locale {
  return navigator.languages.map(asLocale).find(Boolean) ?? "en";
}

function chosenLocale(): Locale | undefined {
  try {
    return asLocale(localStorage.getItem(LOCALE_KEY));
  } catch {
    return undefined;
  }
}

export function switchLocale(): void {
  locale = locale === "en" ? "ja" : "en";
  words = locale === "ja" ? JAPANESE : ENGLISH;
  try {
    localStorage.setItem(LOCALE_KEY, locale);
  } catch {
    // Without storage, the choice lasts until a reload.
  }
}

/** Fills in each element's `data-text` and `data-label`. */
export function translatePage(): void {
  const word = (key?: string) => String(words[key as keyof Words]);
  document.documentElement.lang = locale;
  for (const element of document.querySelectorAll<HTMLElement>("[data-text]")) {
    element.textContent = word(element.dataset["text"]);
  }
  for (const element of document.querySelectorAll<HTMLElement>(
    "[data-label]",
  )) {
    element.ariaLabel = word(element.dataset["label"]);
  }
}
