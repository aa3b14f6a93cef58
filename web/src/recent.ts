// The dialog that lists the recent programs.

import { button, byId, html, onPress } from "./dom.js";
import { notationOf } from "./notations.js";
import type { Entry, Shelf } from "./shelf.js";
import { withSides } from "./sides.js";
import { locale, words } from "./words.js";

/** So many characters of a program are enough to know it by. */
const PREVIEW_LENGTH = 120;

export class RecentList {
  private readonly dialog = byId<HTMLDialogElement>("recent-dialog");

  constructor(
    private readonly shelf: Shelf,
    private readonly open: (entry: Entry) => void,
  ) {
    onPress("recent", () => {
      this.draw();
      this.dialog.showModal();
    });
  }

  private draw(): void {
    const items = this.shelf.list().map((entry) => this.item(entry));
    if (items.length === 0) items.push(html("li", "hint", words.noRecent));
    byId("recent-list").replaceChildren(...items);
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
      this.open(entry);
    };
    const opener = button(
      "entry",
      choose,
      html("span", "preview", ...withSides(text)),
      html("span", "hint", `${notationOf(extension)!.label[locale]} · ${time}`),
    );
    return html("li", "", opener, this.deleter(entry));
  }

  /** It takes two presses, since nothing brings a deleted program back. */
  private deleter(entry: Entry): HTMLElement {
    const press = () => {
      if (deleter.classList.toggle("armed")) {
        deleter.textContent = words.reallyDelete;
        return;
      }
      this.shelf.remove(entry.key);
      this.draw();
      this.dialog.querySelector("button")?.focus();
    };
    const deleter = button("quiet", press, words.delete);
    return deleter;
  }
}
