// The controls that hold the open program.

import { byId, html } from "./dom.js";
import { type Draft, EMPTY_DRAFT } from "./draft.js";
import { Editor, type TextEdit } from "./editor.js";
import {
  EXAMPLES,
  extensionOf,
  type Notation,
  NOTATIONS,
  notationOf,
} from "./notations.js";
import type { Entry } from "./store.js";
import { locale, words } from "./words.js";

/** What the user has changed. A `setting` is the input, or an option of Brainfuck. */
export type Edit = TextEdit | "setting";

export class Form {
  readonly editor: Editor;
  readonly language = byId<HTMLSelectElement>("language");
  readonly examples = byId<HTMLSelectElement>("examples");
  private readonly input = byId<HTMLTextAreaElement>("input");
  private readonly cellBits = byId<HTMLSelectElement>("cell-bits");
  private readonly eof = byId<HTMLSelectElement>("eof");
  /**
   * The open program's notation. It is not read from the menu, because choosing from the
   * menu begins another program, and must not change this one.
   */
  private extension = EMPTY_DRAFT.extension;

  constructor(onEdit: (edit: Edit) => void) {
    this.editor = new Editor(() => this.draft, onEdit);
    for (const control of [this.input, this.cellBits, this.eof]) {
      control.addEventListener("input", () => onEdit("setting"));
    }
    this.drawMenus();
  }

  /** Whether the text is ModanShogi's own moves, to which the board can add. */
  get isModan(): boolean {
    return this.extension === "modan";
  }

  get draft(): Draft {
    return {
      extension: this.extension,
      source: this.editor.text,
      input: this.input.value,
      cellBits: this.cellBits.value,
      eof: this.eof.value,
    };
  }

  show({ draft, editor }: Entry, example: string): void {
    const { machine, extension } = notationOf(draft.extension)!;
    this.language.value = this.extension = extension;
    this.examples.value = example;
    this.input.value = draft.input;
    this.cellBits.value = draft.cellBits;
    this.eof.value = draft.eof;
    document.body.dataset["machine"] = machine;
    // A `.mdasm` source does not spell out its moves, so it has no board.
    const hasBoard = machine === "modan" && extension !== "mdasm";
    document.body.classList.toggle("has-board", hasBoard);
    const readsInput = machine === "brainfuck" || machine === "twn";
    byId("input-side").hidden = !readsInput && !draft.input;
    this.editor.show(draft.source, editor);
  }

  drawMenus(): void {
    this.language.replaceChildren(
      ...NOTATIONS.map(
        ({ label, extension }) => new Option(label[locale], extension),
      ),
    );
    this.language.value = this.extension;

    const title = new Option(words.examples, "");
    title.hidden = true;
    const groups = NOTATIONS.map(exampleGroup).filter(
      (group) => group.firstChild,
    );
    const example = this.examples.value;
    this.examples.replaceChildren(title, ...groups);
    this.examples.value = example;
  }
}

function exampleGroup({ label, extension }: Notation): HTMLElement {
  const options = EXAMPLES.filter(
    ({ file }) => extensionOf(file) === extension,
  ).map((example) => new Option(example.label[locale], example.file));
  const group = html("optgroup", "", ...options);
  group.label = label[locale];
  return group;
}
