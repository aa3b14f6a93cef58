// Which program is in the form, and how it is kept.
//
// Whatever the user writes goes to the shelf at once. So another program can
// always take its place, and nothing has to be asked or rescued. The tab's entry
// in the browser's history remembers what is open, for a reload.

import { asset, enclosedFragment } from "./assets.js";
import { byId } from "./dom.js";
import { type Draft, EMPTY_DRAFT, fromFragment, LINK_PREFIX } from "./draft.js";
import { type Edit, Form } from "./form.js";
import { Library } from "./library.js";
import { causeOf, NoticeBar } from "./messages.js";
import {
  type Example,
  EXAMPLES,
  extensionOf,
  notationOf,
} from "./notations.js";
import { Session } from "./session.js";
import { type Entry, Shelf } from "./shelf.js";

/** What the history remembers: an entry of the shelf, or an example. */
interface Bookmark {
  key?: string | undefined;
  example?: string;
}

export class Desk {
  readonly form = new Form((edit) => this.edited(edit));
  readonly session = new Session(this.form);
  readonly notice = new NoticeBar();
  readonly shelf = new Shelf();
  private readonly examples = byId<HTMLSelectElement>("examples");
  private readonly identifier = new Library();
  /** Counts the requests for another program. Only the last is granted. */
  private requests = 0;

  /** Hears of each request for another program. */
  onRequest = () => {};
  /** Hears of each change to the form. `isAnother` if the program was replaced. */
  onChange: (isAnother: boolean) => void = () => {};

  constructor() {
    this.examples.addEventListener("change", () => {
      const example = exampleNamed(this.examples.value);
      if (example) void this.openExample(example);
      else this.examples.value = bookmark().example ?? "";
    });
    addEventListener("hashchange", () => void this.followAddress());
  }

  /** Shows what the address names, or else the best thing to begin with. */
  async start(): Promise<void> {
    this.session.restart();
    const isWanted = this.request();
    const [latest] = this.shelf.list();
    const enclosed = await fromFragment(enclosedFragment()).catch(() => {});
    if (!isWanted() || (await this.followAddress())) return;

    const damage = this.notice.message;
    if (enclosed) this.show(enclosed);
    else if (latest) this.openEntry(latest);
    else await this.openExample(EXAMPLES[0]!);
    if (damage) this.notice.show(damage);
  }

  /**
   * Begins to get another program. The function that it returns says whether that
   * program is still wanted: a later request, or an edit, overrules it.
   */
  request(): () => boolean {
    this.onRequest();
    const number = ++this.requests;
    return () => number === this.requests;
  }

  /** Shows a program that is nowhere else, such as a composed game, and keeps it. */
  openNew(draft: Draft): void {
    this.show(draft);
    this.keep(() => !draft.source || this.shelf.add(draft));
  }

  openEntry(entry: Entry): void {
    this.show(entry.draft);
    this.shelf.held = entry;
    remember({ key: entry.key });
  }

  /**
   * Puts in a source that was written on the board. If it `dropsText` of the old
   * one, that stays on the shelf as it was.
   */
  rewrite(source: string, dropsText: boolean): void {
    const leavesWork = dropsText && this.shelf.held;
    if (dropsText) this.shelf.held = undefined;
    this.form.draft = { ...this.form.draft, extension: "modan", source };
    this.form.editor.revealEnd();
    this.edited("typing");
    if (leavesWork) this.mentionShelf();
  }

  /** Says whether the address or the history named something that could be shown. */
  private async followAddress(): Promise<boolean> {
    if (location.hash.startsWith(LINK_PREFIX)) return this.openLink();
    const { key = "", example: file } = bookmark();
    const entry = this.shelf.read(key);
    const example = exampleNamed(file);
    if (entry) this.openEntry(entry);
    else if (example) await this.openExample(example);
    return Boolean(entry ?? example);
  }

  /** Like an example, a link goes to the shelf only once it is edited. */
  private async openLink(): Promise<boolean> {
    const isWanted = this.request();
    const draft = await fromFragment(location.hash).catch(() => {});
    if (!isWanted()) return true;
    if (draft) this.show(draft);
    else this.notice.show((w) => w.damagedLink);
    return Boolean(draft);
  }

  private async openExample({ file, input = "" }: Example): Promise<void> {
    const isWanted = this.request();
    try {
      const source = await (await asset(`examples/${file}`)).text();
      if (!isWanted()) return;
      const extension = extensionOf(file);
      this.show({ ...EMPTY_DRAFT, extension, source, input });
      this.examples.value = file;
      remember({ example: file });
    } catch (error) {
      if (!isWanted()) return;
      this.examples.value = bookmark().example ?? "";
      this.notice.show((w) => w.cannotOpen(file, causeOf(error)));
    }
  }

  private show(draft: Draft): void {
    this.request();
    this.identifier.stop();
    this.notice.hide();
    if (this.shelf.held && this.shelf.held.draft.source !== draft.source) {
      this.mentionShelf();
    }
    this.shelf.held = undefined;
    this.examples.value = "";
    this.form.draft = draft;
    this.session.restart();
    this.onChange(true);
  }

  private mentionShelf(): void {
    if (!this.notice.message) this.notice.mention((w) => w.keptInRecent);
  }

  private edited(edit: Edit): void {
    this.request();
    this.notice.hide();
    this.examples.value = "";
    if (edit === "replacing") this.shelf.held = undefined;
    // To change a setting of an example is not yet to have written something.
    const isWork = edit !== "setting" || this.shelf.held;
    this.keep(() => !isWork || this.shelf.keep(this.form.draft));

    const isBulk = edit === "replacing" || edit === "pasting";
    this.session.edited(isBulk ? "start" : edit === "typing" ? "end" : "same");
    if (isBulk) void this.identify();
    this.onChange(false);
  }

  private keep(save: () => boolean): void {
    if (!save()) this.notice.mention((w) => w.notSaved);
    remember({ key: this.shelf.held?.key });
  }

  /** Sets the language menu by what was pasted, if that is plain to see. */
  private async identify(): Promise<void> {
    const request = { ...this.form.request("open"), name: "pasted" };
    const chosen = this.form.notation;
    // The check of the same text reports whatever goes wrong here.
    const opened = await this.identifier.ask(request).catch(() => {});
    const found = notationOf(opened?.extension);
    if (!found || found === chosen || this.form.notation !== chosen) return;
    const hasMoves = /[▲△☗☖]/.test(this.form.editor.text);
    const isModan = chosen.isRecord && found.extension === "modan" && hasMoves;
    if (!found.isRecord && !isModan) return;
    this.form.notation = found;
    this.edited("setting");
  }
}

function exampleNamed(name: string | undefined): Example | undefined {
  return EXAMPLES.find(({ file }) => file === name);
}

function bookmark(): Bookmark {
  return (history.state as Bookmark | null) ?? {};
}

/** This also takes a link out of the address, since it names another program. */
function remember(mark: Bookmark): void {
  const old = bookmark();
  // Safari allows only so many changes a minute, and this is called for each key.
  if (old.key === mark.key && old.example === mark.example && !location.hash)
    return;
  history.replaceState(mark, "", location.href.split("#")[0]);
}
