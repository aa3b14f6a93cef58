// The box that the program is written in.
//
// A textarea cannot mark its text. So it is transparent, and lies over a
// *backdrop* that has the same text in the same places, one row for each line.
// The backdrop carries the marks and the line numbers, and sets the size.

import { byId, type Child, html } from "./dom.js";
import type { Position } from "./protocol.js";
import { withSides } from "./sides.js";

export interface Mark {
  kind: "current" | "error" | "warning";
  line: number;
  /** The first column, and the one after the last. */
  columns: [number, number];
}

/** `replacing` leaves nothing of the old text. */
export type TextEdit = "typing" | "pasting" | "replacing";

/** What is revealed keeps this many pixels from the edge, clear of the numbers. */
const SIDE_MARGIN = 48;

/** More characters than this at once were not typed. */
const LONGEST_TYPED = 20;

export class Editor {
  private area = byId<HTMLTextAreaElement>("source");
  private readonly backdrop = byId("backdrop");
  private readonly scroller = byId("editor");
  private lines: string[] = [];
  private marks: Mark[] = [];

  constructor(onEdit: (edit: TextEdit) => void) {
    let edit: TextEdit = "typing";
    this.scroller.addEventListener("beforeinput", (event) => {
      const { selectionStart, selectionEnd, value } = this.area;
      const isAllSelected = selectionEnd - selectionStart === value.length;
      // A phone's keyboard pastes by inserting the text.
      const isPaste =
        event.inputType.startsWith("insertFrom") ||
        (event.data?.length ?? 0) > LONGEST_TYPED;
      edit = isAllSelected ? "replacing" : isPaste ? "pasting" : "typing";
    });
    this.scroller.addEventListener("input", () => {
      // Chromium tells of an inserted text once for each of its lines.
      if (this.text === this.lines.join("\n")) return;
      this.updateRows();
      this.revealCaret();
      onEdit(edit);
    });
    // The list of problems, or a phone's keyboard, may take some of its room.
    new ResizeObserver(() => this.revealCaret()).observe(this.scroller);
  }

  get text(): string {
    return this.area.value;
  }

  /** The textarea is a new one, or Ctrl+Z would undo the old text's edits in it. */
  set text(text: string) {
    const hadFocus = document.activeElement === this.area;
    const area = this.area.cloneNode() as HTMLTextAreaElement;
    area.value = text;
    area.setSelectionRange(0, 0);
    this.area.replaceWith(area);
    this.area = area;
    if (hadFocus) area.focus({ preventScroll: true });
    this.updateRows();
    this.scroller.scrollTo(0, 0);
  }

  /** The text from a position to the end of its line. */
  textFrom({ line, column }: Position): string {
    const characters = Array.from(this.lines[line - 1] ?? "");
    return characters.slice(column - 1).join("");
  }

  /** Where a position is in `text`. */
  indexOf(position: Position): number {
    const throughLine = this.lines.slice(0, position.line).join("\n");
    return throughLine.length - this.textFrom(position).length;
  }

  /** Replaces all marks. Where two overlap, the one that starts first shows. */
  mark(marks: Mark[]): void {
    const changed = [...this.marks, ...marks].map((mark) => mark.line);
    this.marks = marks;
    for (const line of new Set(changed)) this.drawRow(line);
  }

  placeCaret(position: Position): void {
    const index = this.indexOf(position);
    this.area.setSelectionRange(index, index);
    this.area.focus({ preventScroll: true });
    this.scroller.scrollIntoView({ block: "nearest" });
    this.reveal(position);
  }

  reveal(position: Position): void {
    const line = this.lines[position.line - 1] ?? "";
    const offset = line.length - this.textFrom(position).length;
    this.scrollTo(position.line, offset);
  }

  revealEnd(): void {
    this.revealIndex(this.text.trimEnd().length);
  }

  private revealCaret(): void {
    if (document.activeElement !== this.area) return;
    // The textarea may have scrolled itself, before the backdrop made it larger.
    this.area.scrollTo(0, 0);
    this.revealIndex(this.area.selectionEnd);
  }

  private revealIndex(index: number): void {
    const lines = this.text.slice(0, index).split("\n");
    this.scrollTo(lines.length, lines.at(-1)!.length);
  }

  /** Scrolls the editor alone. `scrollIntoView` would move the page as well. */
  private scrollTo(line: number, offset: number): void {
    const row = this.backdrop.children[line - 1];
    if (!row) return;
    const { top, bottom, left } = boxAt(row, offset);
    const frame = this.scroller.getBoundingClientRect();
    const { clientWidth, clientHeight } = this.scroller;
    if (top < frame.top || bottom > frame.top + clientHeight) {
      this.scroller.scrollTop += top - frame.top - clientHeight / 3;
    }
    const x = left - frame.left;
    if (x < SIDE_MARGIN || x > clientWidth - SIDE_MARGIN) {
      this.scroller.scrollLeft += x - clientWidth / 2;
    }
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
      fresh.append(html("div", "", dressed(line)));
    }
    stale.insertNode(fresh);
    this.lines = lines;
  }

  private drawRow(line: number): void {
    const characters = Array.from(this.lines[line - 1] ?? "");
    const text = (from: number, to: number) =>
      dressed(characters.slice(from - 1, to - 1).join(""));
    const marks = this.marks
      .filter((mark) => mark.line === line)
      .sort((a, b) => a.columns[0] - b.columns[0]);

    const pieces: Child[] = [];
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
}

/**
 * The text, with each ▲ or △ in a span of its own. The parts are appended one by
 * one, since a long line has more of them than a call can have arguments.
 */
function dressed(text: string): DocumentFragment {
  const fragment = document.createDocumentFragment();
  for (const part of withSides(text)) fragment.append(part);
  return fragment;
}

/** Where on the screen a place in a row's text is. */
function boxAt(row: Element, offset: number): DOMRect {
  const texts = document.createTreeWalker(row, NodeFilter.SHOW_TEXT);
  for (let text; (text = texts.nextNode() as Text | null);) {
    if (offset <= text.length) {
      const range = document.createRange();
      range.setStart(text, offset);
      return range.getClientRects()[0] ?? row.getBoundingClientRect();
    }
    offset -= text.length;
  }
  return row.getBoundingClientRect();
}
