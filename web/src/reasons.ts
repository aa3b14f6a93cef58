// Words the library's errors and warnings for the page.
//
// Each comes as a *reason*: a code and its values, with the library's own English. That
// English is written for a terminal, so advice that names an option or a command is
// replaced here. `japanese-reasons.ts` has the Japanese.

import { JAPANESE_REASONS } from "./japanese-reasons.js";
import type { Reason } from "./protocol.js";

export type Locale = "en" | "ja";

export interface Wording {
  message: string;
  help: string;
}

const CHOOSE_FORMAT = "choose {format} in the menu of languages";
const SAVE_AS_UTF8 = "save the file as UTF-8";

/**
 * Replacements for the library's help. An empty string drops advice about an option that
 * the page does not have.
 */
const ENGLISH_HELP: Partial<Record<string, string>> = {
  "memory-limit": "",
  "memory-refused": "",
  "time-limit": "",
  "output-limit": "",
  "gmp-missing": "",
  "cell-overflow": "",
  "not-a-byte": "",
  "input-ended": "",
  "input-not-utf8": "",
  "left-of-start": "",
  "left-of-tape": "",
  "right-of-tape": "",
  "no-memory-to-read": "",
  "invalid-bytes": SAVE_AS_UTF8,
  "ambiguous-encoding": SAVE_AS_UTF8,
  "overruled-encoding": SAVE_AS_UTF8,
  "not-a-record": "",
  "seems-a-record": CHOOSE_FORMAT,
  "no-moves": "tap a piece on the board, or write a move as in ▲７六歩",
  "loose-spelling": "it is read here all the same",
  "doubtful-bracket": SAVE_AS_UTF8,
  "strict-comment": "",
  "cell-after-tape": "",
  "not-bytecode": "assembly goes in a .twn file",
  "unread-moves": CHOOSE_FORMAT,
  "several-games": "keep only one of them",
  "no-such-game": "",
  "damaged-text": SAVE_AS_UTF8,
  "unwritable-move": "",
  "record-not-formatted": "",
  "text-too-long": "shorten it",
  "no-game-found": "change the text or the program a little, and try again",
};

export function wordingOf(reason: Reason, locale: Locale): Wording {
  const { code, values } = reason;
  const filled = (template: string) =>
    template.replace(
      /\{([a-z]+)\}/g,
      (all, name: string) => values[name] ?? all,
    );
  const japanese = locale === "ja" && JAPANESE_REASONS[code];
  if (japanese) {
    const [message, help = ""] =
      typeof japanese === "function" ? japanese(values) : japanese;
    return { message: filled(message), help: filled(help) };
  }
  const help = ENGLISH_HELP[code];
  return {
    message: reason.message,
    help: help === undefined ? reason.help : filled(help),
  };
}
