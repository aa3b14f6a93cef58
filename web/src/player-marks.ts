// The players' marks, such as ▲ and △, in text.
//
// A font draws ▲ in the colour of the text, so on a dark page Black would look
// white. Each mark gets an element, which the style sheet can give its true colour.

import { type Child, html } from "./dom.js";

/** Each of White's marks, and the same shape filled in. */
const FILLED: Record<string, string> = { "△": "▲", "▽": "▼", "☖": "☗" };

/** Splits a text into strings, and an element for each player's mark. */
export function withPlayerMarks(text: string): Child[] {
  // `split` puts what the group has matched at the odd indices.
  return text
    .split(/([▲▼☗△▽☖])/)
    .map((piece, index) => (index % 2 ? playerMark(piece) : piece))
    .filter((piece) => piece !== "");
}

/** Like `withPlayerMarks`, and also keeps a line from breaking inside a move. */
export function withMoves(text: string): Child[] {
  return text
    .split(/([▲△](?:同\s?)?[\p{Script=Han}\dと１-９]+)/u)
    .flatMap((piece, index) =>
      index % 2
        ? html("span", "move", ...withPlayerMarks(piece))
        : withPlayerMarks(piece),
    );
}

/** The attributes of a mark's element. The editor uses them for elements of its own. */
export function attributesOf(mark: string): Record<string, string> {
  const filled = FILLED[mark];
  const side = filled ? "white-mark" : "black-mark";
  return { class: side, "data-filled": filled ?? mark };
}

function playerMark(mark: string): HTMLElement {
  const element = html("span", "", mark);
  for (const [name, value] of Object.entries(attributesOf(mark))) {
    element.setAttribute(name, value);
  }
  return element;
}
