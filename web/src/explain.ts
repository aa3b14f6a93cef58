// Says in plain words what an instruction does, and what came of it.

import { abbreviate } from "./numbers.js";
import type { Machine } from "./notations.js";
import type { Choice, Square, Step } from "./protocol.js";
import { reword } from "./rewording.js";
import type { Moment } from "./timeline.js";
import { words } from "./words.js";

/** A character that leaves no trace on the page. */
const UNSEEN = /[\p{C}\p{Z}]/u;

/** So many of a silent run's characters are named. */
const NAMED_CODES = 8;

export function meaningOfMove(piece: string, { file, rank }: Square): string {
  return words.pieces[piece]?.(`r${file}`, `r${rank}`) ?? words.idlePiece;
}

export function meaningOfStep(step: Step, machine: Machine): string {
  if (step.move) return meaningOfMove(step.move.piece, step.move);
  if (machine === "brainfuck") return words.brainfuck[step.instruction] ?? "";
  if (machine === "karakara") return words.karakara[step.instruction] ?? "";
  if (machine === "modan") {
    // Many moves that are one step, as in `load r2 r7 r3`.
    const [name = "", ...registers] = step.instruction.split(" ");
    return words.idioms[name]?.(...registers) ?? "";
  }
  // twn's is as in `0x1F PUSH 65`.
  const [, mnemonic = "", operand = ""] = step.instruction.split(" ");
  return words.twn[mnemonic]?.(operand) ?? "";
}

export function outcomeOfMoment({ step, previous, output }: Moment): string {
  if (!step) return "";
  const bytes = output.subarray(previous?.printed ?? 0, step.printed);
  return outcomeOfStep(step, new TextDecoder().decode(bytes));
}

export function outcomeOfChoice({ trial }: Choice): string {
  const { step, output = "", ending } = trial ?? {};
  if (ending && "message" in ending)
    return words.failed(reword(ending).message);
  return step ? outcomeOfStep(step, output) : "";
}

/** The outcome of a move, short enough for its square. */
export function briefOf({ trial }: Choice): string {
  const { step, output, ending } = trial ?? {};
  if (ending && "message" in ending) return "✕";
  if (!step) return "";
  if (output === "\n") return "↵";
  if (output) return UNSEEN.test(output) ? `#${codeOf(output)}` : `“${output}”`;
  const [, value] = /^\S+ = (\S+)/.exec(step.effect) ?? [];
  if (value) return value.length > 5 ? `r${step.move?.file}=…` : `=${value}`;
  return step.effect.startsWith("to ") ? `→${step.effect.slice(3, 7)}` : "";
}

/** The library's effects are as in `r7 = 42`, `r7[3] = 5`, `to *8` and `not taken`. */
function outcomeOfStep(step: Step, printed: string): string {
  // The stack or an array's cells may follow, which the page has a place for.
  const effect = step.effect.replace(/ {2}\[.*\]$/, "");
  if (printed) return words.printed(nameOfText(printed));
  if (effect === "not taken") return words.notJumped;
  const [, verb, object = ""] = /^(to|pushed) (.*)/.exec(effect) ?? [];
  if (verb === "to") return words.jumped(object);
  if (verb === "pushed") return words.pushed(abbreviate(object));
  const [, name, value] = /^(\S+) = (\[.*|[^,]*)$/.exec(effect) ?? [];
  return value ? `${name} = ${abbreviate(value)}` : "";
}

function nameOfText(text: string): string {
  if (text === "\n") return words.lineEnd;
  if (text === " ") return words.space;
  const [first = "", second] = text;
  if (second === undefined && UNSEEN.test(first)) {
    return words.unseen(codeOf(first));
  }
  return words.quoted(/^[-\d]/.test(text) ? abbreviate(text) : firstLine(text));
}

function firstLine(text: string): string {
  return text.replace(/\n.*/s, "…");
}

function codeOf(character: string): number {
  return character.codePointAt(0)!;
}

/** Why a run that has ended shows no output. It is empty if there is some. */
export function reasonForSilence(moment: Moment, machine: Machine): string {
  if (moment.ending?.kind !== "exit") return "";
  if (moment.count === 0) return words.nothingToRun[machine];
  const output = new TextDecoder().decode(moment.output);
  // Karakara ends every run with a line end.
  const isEmpty = output === (machine === "karakara" ? "\n" : "");
  if (isEmpty) return words.nothingPrinted[machine];
  if (/[^\p{C}\p{Z}]/u.test(output)) return "";
  const codes = Array.from(output, codeOf);
  const named = codes.slice(0, NAMED_CODES).join(", ");
  return words.onlyUnseen(codes.length > NAMED_CODES ? `${named}, …` : named);
}
