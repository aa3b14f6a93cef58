// The three places where the page speaks: the status of a run, the list of
// problems in the source, and a notice about anything else.

import { byId, html, onPress } from "./dom.js";
import { Refusal, Stopped } from "./library.js";
import type { Diagnostic, Ending, Position } from "./protocol.js";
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
    case "fault":
      return { tone: "bad", message: (w) => w.failed(ending.message) };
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
  return error instanceof Error ? error.message : String(error);
}

/** Text that has not changed is left alone, or a screen reader would repeat it. */
export function drawStatus(element: HTMLElement, { tone, message }: Status) {
  element.dataset["tone"] = tone;
  const text = message(words);
  if (element.textContent !== text) element.textContent = text;
}

export function drawProblems(
  diagnostics: Diagnostic[],
  goTo: (position: Position) => void,
): void {
  const items = diagnostics.map(({ severity, message, help, start }) => {
    const item = html("li", severity, html("strong", "", words[severity]));
    if (start) {
      const place = html("button", "place", `${start.line}:${start.column}`);
      place.addEventListener("click", () => goTo(start));
      item.append(place);
    }
    const text = html("p", "", message, html("span", "help", help));
    text.lang = "en";
    item.append(text);
    return item;
  });
  byId("problems").replaceChildren(...items);
}

export class NoticeBar {
  private message: Message | undefined;
  private restore: (() => void) | undefined;

  constructor() {
    onPress("dismiss", () => this.hide());
    onPress("restore", () => this.restore?.());
  }

  /** With `restore`, the notice has a button that calls it. */
  show(message: Message | undefined, restore?: () => void): void {
    this.message = message;
    this.restore = restore;
    this.draw();
  }

  hide(): void {
    this.show(undefined);
  }

  draw(): void {
    byId("notice").hidden = !this.message;
    byId("notice-text").textContent = this.message?.(words) ?? "";
    byId("restore").hidden = !this.restore;
  }
}
