// Shows the bytes that a program prints, as text.

import { html } from "./dom.js";

/** Text goes in blocks of about this many characters, so that adding more does
 * not make the browser lay out all that came before. */
const BLOCK_LENGTH = 8000;

export class Transcript {
  private decoder = newDecoder();
  /** Text that waits for the next frame. */
  private pending = "";

  constructor(private readonly element: HTMLElement) {}

  clear(): void {
    this.decoder = newDecoder();
    this.pending = "";
    this.element.replaceChildren();
  }

  /** The bytes may end in the middle of a character. */
  append(bytes: Uint8Array): void {
    if (!this.pending) requestAnimationFrame(() => this.draw());
    this.pending += this.decoder.decode(bytes, { stream: true });
  }

  /** Shows at once whatever is left, an unfinished character included. */
  finish(): void {
    this.pending += this.decoder.decode();
    this.draw();
  }

  private draw(): void {
    if (!this.pending) return;
    const { element } = this;
    const hidden =
      element.scrollHeight - element.scrollTop - element.clientHeight;
    const wasAtEnd = hidden < 8;

    let text = (element.lastElementChild?.textContent ?? "") + this.pending;
    element.lastElementChild?.remove();
    this.pending = "";
    while (text) {
      const length = blockLength(text);
      element.append(html("div", "", text.slice(0, length)));
      text = text.slice(length);
    }
    if (wasAtEnd) element.scrollTop = element.scrollHeight;
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}

/** A block ends with a line, so that the cut does not show. */
function blockLength(text: string): number {
  const lineEnd = text.indexOf("\n", BLOCK_LENGTH);
  return lineEnd < 0 ? text.length : lineEnd + 1;
}
