// The box that the program is written in.
//
// A textarea cannot mark its text. So it is transparent, and lies over a
// *backdrop* that has the same text in the same places, one row for each line.
// The backdrop carries the marks and the line numbers, and sets the height.

import { byId, html } from "./dom.js";
import type { Position } from "./protocol.js";

export interface Mark {
  kind: "current" | "error" | "warning";
  line: number;
  /** The first column, and the one after the last. */
  columns: [number, number];
}

export class Editor {
  private readonly area = byId<HTMLTextAreaElement>("source");
  private readonly backdrop = byId("backdrop");
  private readonly scroller = byId("editor");
  private lines: string[] = [];
  private marks: Mark[] = [];

  constructor(onEdit: () => void) {
    this.area.addEventListener("input", () => {
      this.updateRows();
      onEdit();
    });
  }

  get text(): string {
    return this.area.value;
  }

  set text(text: string) {
    this.area.value = text;
    this.updateRows();
    this.scroller.scrollTop = 0;
  }

  /** The text from a position to the end of its line. */
  textFrom({ line, column }: Position): string {
    const characters = Array.from(this.lines[line - 1] ?? "");
    return characters.slice(column - 1).join("");
  }

  /** Replaces all marks. Where two overlap, the one that starts first shows. */
  mark(marks: Mark[]): void {
    const changed = [...this.marks, ...marks].map((mark) => mark.line);
    this.marks = marks;
    for (const line of new Set(changed)) this.drawRow(line);
    const current = this.backdrop.querySelector("mark.current");
    if (current) this.reveal(current);
  }

  placeCaret(position: Position): void {
    const throughLine = this.lines.slice(0, position.line).join("\n");
    const index = throughLine.length - this.textFrom(position).length;
    this.area.setSelectionRange(index, index);
    this.area.focus();
    const row = this.backdrop.children[position.line - 1];
    if (row) this.reveal(row.querySelector("mark") ?? row);
  }

  /** An edit changes few lines, so the rows before and after it are kept. */
  private updateRows(): void {
    this.mark([]);
    const old = this.lines;
    const lines = this.area.value.split("\n");
    const shared = Math.min(old.length, lines.length);
    let before = 0;
    while (before < shared && old[before] === lines[before]) before++;
    let after = 0;
    while (
      before + after < shared &&
      old.at(-1 - after) === lines.at(-1 - after)
    ) {
      after++;
    }

    const stale = document.createRange();
    stale.setStart(this.backdrop, before);
    stale.setEnd(this.backdrop, old.length - after);
    stale.deleteContents();
    const fresh = document.createDocumentFragment();
    for (const line of lines.slice(before, lines.length - after)) {
      fresh.append(html("div", "", line));
    }
    stale.insertNode(fresh);
    this.lines = lines;
  }

  private drawRow(line: number): void {
    const characters = Array.from(this.lines[line - 1] ?? "");
    const text = (from: number, to: number) =>
      characters.slice(from - 1, to - 1).join("");
    const marks = this.marks
      .filter((mark) => mark.line === line)
      .sort((a, b) => a.columns[0] - b.columns[0]);

    const pieces: (Node | string)[] = [];
    let column = 1;
    for (const { kind, columns } of marks) {
      const [from, to] = columns;
      if (from < column) continue;
      pieces.push(text(column, from), html("mark", kind, text(from, to)));
      column = to;
    }
    pieces.push(text(column, Infinity));
    this.backdrop.children[line - 1]?.replaceChildren(...pieces);
  }

  /** Scrolls the editor alone. `scrollIntoView` would move the page as well. */
  private reveal(element: Element): void {
    const frame = this.scroller.getBoundingClientRect();
    const { top, bottom } = element.getBoundingClientRect();
    if (top < frame.top || bottom > frame.bottom) {
      this.scroller.scrollTop += top - frame.top - frame.height / 3;
    }
  }
}
