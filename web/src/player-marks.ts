// The players' marks, such as ▲ and △, in text.
//
// A font draws ▲ in the colour of the text, so on a dark page Black would look
// white. Each mark gets an element, which the style sheet can give its true colour.

import { type Child, html } from "./dom.js";

/** Each of White's marks, and the same shape filled in. */
const FILLED: Record<string, string> = { "△": "▲", "▽": "▼", "☖": "☗" };

export function withSides(text: string): Child[] {
  // `split` puts what the group has matched at the odd indices.
  return text
    .split(/([▲▼☗△▽☖])/)
    .map((part, index) => (index % 2 ? sideMark(part) : part))
    .filter((part) => part !== "");
}

/** For a sentence, whose lines must not break inside a move. */
export function withMoves(text: string): Child[] {
  return text
    .split(/([▲△](?:同\s?)?[\p{Script=Han}\dと１-９]+)/u)
    .flatMap((part, index) =>
      index % 2 ? html("span", "move", ...withSides(part)) : withSides(part),
    );
}

/** What the element of a mark needs. The editor makes its own elements. */
export function attributesOf(mark: string): Record<string, string> {
  const filled = FILLED[mark];
  const side = filled ? "white-mark" : "black-mark";
  return { class: side, "data-filled": filled ?? mark };
}

function sideMark(mark: string): HTMLElement {
  const element = html("span", "", mark);
  for (const [name, value] of Object.entries(attributesOf(mark))) {
    element.setAttribute(name, value);
  }
  return element;
}
