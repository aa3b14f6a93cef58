// Says in plain words what an instruction does, and what came of it.

import type { Draft } from "./draft.js";
import { MNEMONICS, notationOf } from "./notations.js";
import { abbreviate } from "./numbers.js";
import type { Choice, Ending, Square, Step, Subject } from "./protocol.js";
import type { View } from "./session.js";
import type { Frame } from "./timeline.js";
import type { Wording } from "./reasons.js";
import { locale, reword, words } from "./words.js";

/** A character that leaves no trace on the page. */
const UNSEEN = /[\p{C}\p{Z}]/u;

/** A text that is one number and nothing else, as `putn` prints it. */
const NUMBER = /^-?[1-9]\d*$|^-?\d+\.\d+(e[-+]\d+)?$/;

/**
 * If a run prints only invisible characters, the page lists at most this many of their
 * codes.
 */
const NAMED_CODES = 8;

export function meaningOfMove(piece: string, { file, rank }: Square): string {
  return words.pieces[piece]?.(`r${file}`, `r${rank}`) ?? words.notRun.idle;
}

export function meaningOfStep(step: Step, extension: string): string {
  const { machine } = notationOf(extension)!;
  if (machine === "brainfuck") return words.brainfuck[step.instruction] ?? "";
  if (machine === "karakara") return words.karakara[step.instruction] ?? "";
  if (machine === "twn") {
    // The instruction starts with its address, as in `0x1F PUSH 65`.
    const [, mnemonic = "", operand = ""] = step.instruction.split(" ");
    return words.twn[mnemonic]?.(operand) ?? "";
  }
  if (step.move && extension !== "mdasm") {
    return meaningOfMove(step.move.piece, step.move);
  }
  // A statement, or many moves that are one step, as in `load r2 r7 r3`.
  const [name = "", ...operands] = step.instruction.match(OPERAND) ?? [];
  return meaningOfStatement(name, operands.map(plainOperand));
}

/** A word, which may have a space between quotes, as `#' '` has. */
const OPERAND = /(?:' '|\S)+/g;

/** A bare `3` is the register r3, and `#3` is the number. */
function plainOperand(operand: string): string {
  return /^\d$/.test(operand) ? `r${operand}` : operand.replace(/^#/, "");
}

function meaningOfStatement(name: string, operands: string[]): string {
  const mnemonic = name.toLowerCase();
  const [piece = ""] =
    Object.entries(MNEMONICS).find(([, own]) => own === mnemonic) ?? [];
  const [x = "X", y = "Y", z = "Z"] = operands;
  const meaning = words.statements[mnemonic] ?? words.pieces[piece];
  return meaning?.(x, y, z) ?? "";
}

/**
 * The explanation in a hover or a completion. The library supplies the English. In
 * Japanese, the page uses the same sentences as for a step.
 */
export function meaningOfSubject(subject: Subject, draft: Draft): string {
  const { description, instruction, line } = subject;
  if (locale === "en") return description;
  if (!instruction) return line ? words.definedOn(line) : description;
  const { mnemonic, operands, move } = instruction;
  if (move) return meaningOfMove(move.piece, move);
  const meaning =
    draft.extension === "twn"
      ? words.twn[mnemonic]?.(operands[0] ?? "")
      : meaningOfStatement(mnemonic, operands.map(plainOperand));
  return meaning || description;
}

export function outcomeOfFrame({ step, previous, output }: Frame): string {
  if (!step) return "";
  const bytes = output.subarray(previous?.printed ?? 0, step.printed);
  return outcomeOfStep(step, new TextDecoder().decode(bytes));
}

export function outcomeOfChoice({ trial }: Choice): string {
  const { step, output = "", ending } = trial ?? {};
  if (ending && ending.kind !== "exit") {
    return words.failed(causeOfFailure(ending).message);
  }
  return step ? outcomeOfStep(step, output) : "";
}

/** The outcome of a move, short enough for its square. */
export function briefOf({ trial }: Choice): string {
  const { step, output, ending } = trial ?? {};
  if (ending && ending.kind !== "exit") return "✕";
  if (output === "\n") return "↵";
  if (output) return UNSEEN.test(output) ? `#${codeOf(output)}` : `“${output}”`;
  const effect = step?.effect;
  if (effect?.kind === "jumped") return `→${effect.label.slice(0, 4)}`;
  if (effect?.kind !== "assigned") return "";
  return effect.value.length > 5 ? `${effect.name}=…` : `=${effect.value}`;
}

function outcomeOfStep({ effect }: Step, printed: string): string {
  if (printed) return words.printed(nameOfText(printed));
  switch (effect?.kind) {
    case "assigned":
      return `${effect.name} = ${abbreviate(effect.value)}`;
    case "pushed":
      return words.pushed(abbreviate(effect.value));
    case "jumped":
      return words.jumped(effect.label);
    case "notTaken":
      return words.notJumped;
    case undefined:
      return "";
  }
}

export function causeOfFailure(ending: Ending): Wording {
  if (ending.kind === "fault") return reword(ending);
  const limits = {
    memoryLimit: words.memoryLimit,
    outputLimit: words.outputLimit,
  };
  return {
    message: ending.kind === "exit" ? "" : limits[ending.kind],
    help: "",
  };
}

function nameOfText(text: string): string {
  if (text === "\n") return words.lineEnd;
  if (text === " ") return words.space;
  const [first = "", second] = text;
  if (second === undefined && UNSEEN.test(first)) {
    return words.unseen(codeOf(first));
  }
  return words.quoted(NUMBER.test(text) ? abbreviate(text) : firstLine(text));
}

function firstLine(text: string): string {
  return text.replace(/\n.*/s, "…");
}

function codeOf(character: string): number {
  return character.codePointAt(0)!;
}

/** Why a run that has ended shows no output, or an empty string if it shows some. */
export function reasonForSilence({ draft, frame }: View): string {
  const { machine } = notationOf(draft.extension)!;
  if (frame.ending?.kind !== "exit") return "";
  if (!frame.step && frame.event !== "untraced") {
    return words.nothingToRun[machine];
  }
  const output = new TextDecoder().decode(frame.output);
  // Karakara ends every run with a line end.
  const isEmpty = output === (machine === "karakara" ? "\n" : "");
  if (isEmpty) return words.nothingPrinted[machine];
  if (/[^\p{C}\p{Z}]/u.test(output)) return "";
  const codes = Array.from(output, codeOf);
  const named = codes.slice(0, NAMED_CODES).join(", ");
  return words.onlyUnseen(codes.length > NAMED_CODES ? `${named}, …` : named);
}
