// The dialog that lists the user's programs.

import type { Desk } from "./desk.js";
import { button, byId, html, onPress } from "./dom.js";
import { notationOf } from "./notations.js";
import type { Entry } from "./shelf.js";
import { withSides } from "./sides.js";
import { locale, words } from "./words.js";

/** So many characters of a program are enough to know it by. */
const PREVIEW_LENGTH = 120;

export class ProgramList {
  private readonly dialog = byId<HTMLDialogElement>("programs-dialog");

  constructor(private readonly desk: Desk) {
    onPress("programs", () => {
      const items = desk.shelf.list().map((entry) => this.item(entry));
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
      this.desk.open(this.desk.shelf.read(entry.key) ?? entry);
    };
    const opener = button(
      "entry",
      choose,
      html("span", "preview", ...withSides(text || words.noText)),
      html("span", "hint", `${notationOf(extension)!.label[locale]} · ${time}`),
    );
    if (entry.key === this.desk.entry.key) opener.ariaCurrent = "true";
    return html("li", "", opener, this.deleter(entry, opener));
  }

  /** A deleted program keeps its row until the dialog closes, and can be restored. */
  private deleter(entry: Entry, opener: HTMLButtonElement): HTMLElement {
    const { desk } = this;
    const deleter = html("button", "quiet", words.delete);
    deleter.addEventListener("click", ({ detail }) => {
      // The second click of a double one was aimed at the button as it was before.
      if (detail > 1) return;
      if (opener.disabled) {
        desk.shelf.write(entry);
      } else {
        entry = desk.shelf.read(entry.key) ?? entry;
        if (entry.key === desk.entry.key) desk.openEmpty(entry.draft.extension);
        desk.shelf.remove(entry.key);
        opener.ariaCurrent = null;
      }
      opener.disabled = !opener.disabled;
      deleter.textContent = opener.disabled ? words.restore : words.delete;
    });
    return deleter;
  }
}
