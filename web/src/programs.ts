// The dialog that lists the user's programs.

import type { Workspace } from "./workspace.js";
import { button, byId, html, onPress } from "./dom.js";
import { notationOf } from "./notations.js";
import type { Entry } from "./store.js";
import { withPlayerMarks } from "./player-marks.js";
import { locale, words } from "./words.js";

/** How many characters of each program the list shows. */
const PREVIEW_LENGTH = 120;

export class ProgramList {
  private readonly dialog = byId<HTMLDialogElement>("programs-dialog");

  constructor(private readonly workspace: Workspace) {
    onPress("programs", () => {
      const items = workspace.store.list().map((entry) => this.item(entry));
      if (items.length === 0) items.push(html("li", "hint", words.noPrograms));
      byId("program-list").replaceChildren(...items);
      this.dialog.showModal();
    });
  }

  private item(entry: Entry): HTMLElement {
    const { extension, source, input } = entry.draft;
    const text = (source.trim() || input).slice(0, PREVIEW_LENGTH);
    const time = new Date(entry.time).toLocaleString(locale, {
      dateStyle: "medium",
      timeStyle: "short",
    });
    const choose = () => {
      this.dialog.close();
      // Another tab may have changed it since the list was made.
      this.workspace.open(this.workspace.store.read(entry.key) ?? entry);
    };
    const opener = button(
      "entry",
      choose,
      html("span", "preview", ...withPlayerMarks(text || words.noText)),
      html("span", "hint", `${notationOf(extension)!.label[locale]} · ${time}`),
    );
    if (entry.key === this.workspace.entry.key) opener.ariaCurrent = "true";
    return html("li", "", opener, this.deleter(entry, opener));
  }

  /** A deleted program keeps its row until the dialog closes, and can be restored. */
  private deleter(entry: Entry, opener: HTMLButtonElement): HTMLElement {
    const { workspace } = this;
    const deleter = html("button", "quiet", words.delete);
    deleter.addEventListener("click", ({ detail }) => {
      // Ignore the second click of a double click, which would undo the first.
      if (detail > 1) return;
      if (opener.disabled) {
        workspace.store.write(entry);
      } else {
        entry = workspace.store.read(entry.key) ?? entry;
        if (entry.key === workspace.entry.key)
          workspace.openEmpty(entry.draft.extension);
        workspace.store.remove(entry.key);
        opener.ariaCurrent = null;
      }
      opener.disabled = !opener.disabled;
      deleter.textContent = opener.disabled ? words.restore : words.delete;
    });
    return deleter;
  }
}
