// Shows the bytes that a program prints, as text.

import { html } from "./dom.js";

/** Text goes in blocks of about this many characters, so that adding more does
 * not make the browser lay out all that came before. */
const BLOCK_LENGTH = 8000;

/** A longer line is wrapped. A shorter one may be a row of a picture. */
const WIDEST_PICTURE = 200;

/** Text of so many lines is given more room, and made small enough to fit it. */
const PICTURE_ROWS = { least: 8, most: 60 };
const NARROWEST_PICTURE = 30;

export class Transcript {
  /** How many bytes it has been given. */
  private length = 0;
  private decoder = newDecoder();
  /** Text that waits for the next frame. */
  private pending = "";

  constructor(private readonly element: HTMLElement) {}

  clear(): void {
    this.decoder = newDecoder();
    this.pending = "";
    this.length = 0;
    this.element.replaceChildren();
    this.element.classList.remove("picture");
  }

  get isPicture(): boolean {
    return this.element.classList.contains("picture");
  }

  /** Shows all that a run has printed up to some step, earlier or later. */
  show(bytes: Uint8Array): void {
    if (bytes.length < this.length) this.clear();
    this.append(bytes.subarray(this.length));
  }

  /** The bytes may end in the middle of a character. */
  append(bytes: Uint8Array): void {
    this.length += bytes.length;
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
      const block = text.slice(0, length);
      const wraps = widthOf(block.split("\n")) > WIDEST_PICTURE;
      element.append(html("div", wraps ? "wrapped" : "", block));
      text = text.slice(length);
    }
    this.fit();
    if (wasAtEnd) element.scrollTop = element.scrollHeight;
  }

  private fit(): void {
    const { classList, style, childElementCount, firstChild } = this.element;
    const text = childElementCount === 1 ? firstChild?.textContent : "";
    const rows = (text ?? "").trimEnd().split("\n");
    const columns = widthOf(rows);
    const isPicture =
      rows.length >= PICTURE_ROWS.least &&
      rows.length <= PICTURE_ROWS.most &&
      columns >= NARROWEST_PICTURE &&
      columns <= WIDEST_PICTURE;
    classList.toggle("picture", isPicture);
    style.setProperty("--rows", String(rows.length));
    style.setProperty("--columns", String(columns));
  }
}

function widthOf(lines: string[]): number {
  return lines.reduce((width, line) => Math.max(width, line.length), 0);
}

function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}

/** A block ends with a line, so that the cut does not show. */
function blockLength(text: string): number {
  const lineEnd = text.indexOf("\n", BLOCK_LENGTH);
  return lineEnd < 0 ? text.length : lineEnd + 1;
}
