// Turns the library's positions into indices of a string, which the editor uses.

import type { Draft } from "./draft.js";
import { notationOf } from "./notations.js";
import type { Position } from "./protocol.js";

/** A range of a string. `to` is the index just after its last character. */
export interface Extent {
  from: number;
  to: number;
}

/** A position beyond the end of its line, or of the text, counts as that end. */
export function indexOf(text: string, { line, column }: Position): number {
  let index = 0;
  for (let passed = 1; passed < line; passed++) {
    index = text.indexOf("\n", index) + 1;
    if (index === 0) return text.length;
  }
  const end = endOfLine(text, index);
  // A column is a code point, which may take two indices.
  for (let passed = 1; passed < column && index < end; passed++) {
    index += text.codePointAt(index)! > 0xffff ? 2 : 1;
  }
  return index;
}

/** The instruction or the move that starts at a position. */
export function instructionAt(draft: Draft, position: Position): Extent {
  const from = indexOf(draft.source, position);
  const rest = draft.source.slice(from, endOfLine(draft.source, from));
  const [written = ""] =
    notationOf(draft.extension)!.instruction.exec(rest) ?? [];
  return { from, to: from + written.length };
}

export function writtenAt(draft: Draft, position: Position | null): string {
  if (!position) return "";
  const { from, to } = instructionAt(draft, position);
  return draft.source.slice(from, to);
}

function endOfLine(text: string, index: number): number {
  const end = text.indexOf("\n", index);
  return end < 0 ? text.length : end;
}
