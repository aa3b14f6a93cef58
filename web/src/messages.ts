// Two kinds of message: the list of errors and warnings in the source, and the notice
// bar, which is for anything else.

import { button, byId, fill, html, onPress, setText } from "./dom.js";
import { Refusal } from "./library.js";
import type { Diagnostic, Position } from "./protocol.js";
import { withMoves } from "./player-marks.js";
import { type Message, reword, words } from "./words.js";

/** What went wrong, in the page's language if the error is the library's. */
export function causeOf(error: unknown): string {
  const [first] = error instanceof Refusal ? error.diagnostics : [];
  if (first) return reword(first).message;
  return error instanceof Error ? error.message : String(error);
}

export function placeButton(
  position: Position,
  goTo: (position: Position) => void,
): HTMLElement {
  const place = `${position.line}:${position.column}`;
  return button("place", () => goTo(position), place);
}

export function drawProblems(
  diagnostics: Diagnostic[],
  goTo: (position: Position) => void,
): void {
  const item = (diagnostic: Diagnostic) => {
    const { severity, start } = diagnostic;
    const item = html("li", severity, html("strong", "", words[severity]));
    if (start) item.append(placeButton(start, goTo));
    const { message, help } = reword(diagnostic);
    const advice = html("span", "help", ...withMoves(help));
    item.append(html("p", "", ...withMoves(message), advice));
    return item;
  };
  fill(byId("problems"), diagnostics, () => diagnostics.map(item));
}

/** A button in a notice. */
export interface Offer {
  label: Message;
  act: () => void;
}

export class NoticeBar {
  message: Message | undefined;
  private offer: Offer | undefined;
  private readonly element = byId("notice");

  constructor() {
    onPress("dismiss", () => this.hide());
    onPress("offer", () => this.offer?.act());
  }

  show(message: Message, offer?: Offer): void {
    this.message = message;
    this.offer = offer;
    this.draw();
  }

  hide(): void {
    // Hiding the notice would lose the focus, so move it to the button next to the
    // notice.
    if (this.element.contains(document.activeElement)) {
      byId("new").focus({ preventScroll: true });
    }
    this.message = this.offer = undefined;
    this.draw();
  }

  draw(): void {
    this.element.hidden = !this.message;
    setText(byId("notice-text"), this.message?.(words) ?? "");
    byId("offer").hidden = !this.offer;
    setText(byId("offer"), this.offer?.label(words) ?? "");
  }
}
