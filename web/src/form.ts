// The controls that hold the draft, and the requests that are made from it.

import { byId, html } from "./dom.js";
import type { Draft } from "./draft.js";
import { Editor, type TextEdit } from "./editor.js";
import {
  EXAMPLES,
  extensionOf,
  type Notation,
  NOTATIONS,
  notationOf,
} from "./notations.js";
import type { Job } from "./protocol.js";
import { locale, words } from "./words.js";

/** What the user has changed. */
export type Edit = TextEdit | "input" | "setting";

export class Form {
  readonly editor: Editor;
  private readonly language = byId<HTMLSelectElement>("language");
  private readonly input = byId<HTMLTextAreaElement>("input");
  private readonly cellBits = byId<HTMLSelectElement>("cell-bits");
  private readonly eof = byId<HTMLSelectElement>("eof");

  constructor(onEdit: (edit: Edit) => void) {
    this.editor = new Editor(onEdit);
    this.input.addEventListener("input", () => onEdit("input"));
    for (const menu of [this.language, this.cellBits, this.eof]) {
      menu.addEventListener("input", () => onEdit("setting"));
    }
    this.drawMenus();
  }

  get notation(): Notation {
    return notationOf(this.language.value) ?? NOTATIONS[0]!;
  }

  set notation({ extension }: Notation) {
    this.language.value = extension;
  }

  get draft(): Draft {
    return {
      extension: this.notation.extension,
      source: this.editor.text,
      input: this.input.value,
      cellBits: this.cellBits.value,
      eof: this.eof.value,
    };
  }

  set draft(draft: Draft) {
    this.language.value = draft.extension;
    this.editor.text = draft.source;
    this.input.value = draft.input;
    this.cellBits.value = draft.cellBits;
    this.eof.value = draft.eof;
  }

  request<J extends Job>(job: J) {
    const { extension, source, input, cellBits, eof } = this.draft;
    return {
      job,
      name: `program.${extension}`,
      options: { encoding: "utf-8", cellBits, eof },
      source: new TextEncoder().encode(source),
      input: new TextEncoder().encode(input),
    };
  }

  drawMenus(): void {
    const chosen = this.notation.extension;
    this.language.replaceChildren(
      ...NOTATIONS.map(
        ({ label, extension }) => new Option(label[locale], extension),
      ),
    );
    this.language.value = chosen;

    const title = new Option(words.examples, "");
    const groups = NOTATIONS.map(exampleGroup).filter(
      (group) => group.firstChild,
    );
    const examples = byId<HTMLSelectElement>("examples");
    const example = examples.value;
    examples.replaceChildren(title, ...groups);
    examples.value = example;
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
