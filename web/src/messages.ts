// The three places where the page speaks: the status of a run, the list of
// problems in the source, and a notice about anything else.

import { button, byId, html, onPress, setText } from "./dom.js";
import { Refusal, Stopped } from "./library.js";
import type { Diagnostic, Ending, Position } from "./protocol.js";
import { reword } from "./rewording.js";
import { withMoves } from "./sides.js";
import { type Message, words } from "./words.js";

export interface Status {
  tone: "plain" | "busy" | "good" | "bad";
  message: Message;
}

export const NO_STATUS: Status = { tone: "plain", message: () => "" };

export function statusOfEnding(ending: Ending): Status {
  switch (ending.kind) {
    case "exit":
      if (ending.status === 0)
        return { tone: "good", message: (w) => w.finished };
      return { tone: "plain", message: (w) => w.exited(ending.status) };
    case "fault": {
      const place = ending.position ? ` (${placeOf(ending.position)})` : "";
      const message: Message = (w) => w.failed(reword(ending).message) + place;
      return { tone: "bad", message };
    }
    case "memoryLimit":
      return { tone: "bad", message: (w) => w.memoryLimit };
    case "outputLimit":
      return { tone: "bad", message: (w) => w.outputLimit };
  }
}

export function statusOfError(error: unknown): Status {
  if (error instanceof Stopped)
    return { tone: "plain", message: (w) => w.stopped };
  if (error instanceof Refusal)
    return { tone: "bad", message: (w) => w.rejected };
  return { tone: "bad", message: (w) => w.crashed(causeOf(error)) };
}

export function causeOf(error: unknown): string {
  if (error instanceof Refusal) return reword(error).message;
  return error instanceof Error ? error.message : String(error);
}

export function drawStatus(element: HTMLElement, { tone, message }: Status) {
  element.dataset["tone"] = tone;
  setText(element, message(words));
}

function placeOf({ line, column }: Position): string {
  return `${line}:${column}`;
}

export function placeButton(
  position: Position,
  goTo: (position: Position) => void,
): HTMLElement {
  return button("place", () => goTo(position), placeOf(position));
}

export function drawProblems(
  diagnostics: Diagnostic[],
  goTo: (position: Position) => void,
): void {
  const list = byId("problems");
  const content = JSON.stringify([diagnostics, words.error]);
  if (list.dataset["content"] === content) return;
  list.dataset["content"] = content;

  const items = diagnostics.map((diagnostic) => {
    const { severity, start } = diagnostic;
    const item = html("li", severity, html("strong", "", words[severity]));
    if (start) item.append(placeButton(start, goTo));
    const { message, help, locale } = reword(diagnostic);
    const advice = html("span", "help", ...withMoves(help));
    const text = html("p", "", ...withMoves(message), advice);
    text.lang = locale;
    item.append(text);
    return item;
  });
  list.replaceChildren(...items);
  list.scrollTop = 0;
}

/** A notice has a place of its own in the page, so it covers nothing. */
export class NoticeBar {
  message: Message | undefined;
  private readonly element = byId("notice");

  constructor() {
    onPress("dismiss", () => this.hide());
  }

  /** For an answer to what the user has just done. */
  show(message: Message): void {
    this.mention(message);
    this.element.scrollIntoView({ block: "nearest" });
  }

  /** For what can wait until the user looks. */
  mention(message: Message): void {
    this.message = message;
    this.draw();
  }

  hide(): void {
    // The focus goes to the control before the notice, and is not dropped.
    if (this.element.contains(document.activeElement))
      byId("save-page").focus();
    this.message = undefined;
    this.draw();
  }

  draw(): void {
    this.element.hidden = !this.message;
    setText(byId("notice-text"), this.message?.(words) ?? "");
  }
}
