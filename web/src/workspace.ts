// Which program is open, and how it is kept.
//
// The open program is one entry of the shelf, and each edit is saved to that entry at
// once, with its undo history. An edit never begins another program, and a program
// never changes its language. Whatever comes from elsewhere gets an entry of its own.

import { asset, enclosedFragment } from "./assets.js";
import { type Bookmark, readBookmark, writeBookmark } from "./bookmark.js";
import { Claim } from "./claim.js";
import { onPress } from "./dom.js";
import {
  type Draft,
  EMPTY_DRAFT,
  fromFragment,
  isSameDraft,
  LINK_PREFIX,
  requestFor,
} from "./draft.js";
import { type Edit, Form } from "./form.js";
import { Library } from "./library.js";
import { causeOf, NoticeBar } from "./messages.js";
import {
  type Example,
  EXAMPLES,
  extensionOf,
  notationOf,
} from "./notations.js";
import { Session, type Start } from "./session.js";
import { type Entry, newEntry, Shelf } from "./shelf.js";
import { locale } from "./words.js";

/** How to show a program that is being opened. */
interface Opening {
  start?: Start;
  isLesson?: boolean;
  example?: string;
}

export class Desk {
  readonly form = new Form((edit) => this.edited(edit));
  readonly session = new Session();
  readonly notice = new NoticeBar();
  readonly shelf = new Shelf();
  /** The open program, as it was last saved. An example is saved once it is changed. */
  entry = newEntry(EMPTY_DRAFT);
  isLesson = false;

  private claim = new Claim(this.entry.key, true);
  private readonly identifier = new Library();
  /** Counts edits and requests for another program. Each overrules those before. */
  private requests = 0;

  constructor() {
    const { language, examples } = this.form;
    this.form.show(this.entry, "");
    onPress("new", () => {
      this.openEmpty(this.entry.draft.extension);
      this.form.editor.focus();
    });
    language.addEventListener("change", () => this.changeLanguage());
    examples.addEventListener("change", () => {
      const example = EXAMPLES.find(({ file }) => file === examples.value);
      if (example) void this.openExample(example);
    });
    addEventListener("hashchange", () => void this.followLink());
    // A phone may end a hidden tab without another word.
    document.addEventListener("visibilitychange", () => this.leaveBookmark());
    addEventListener("pagehide", () => this.leaveBookmark());
  }

  /** Shows what the address names, or else the best thing to begin with. */
  async start(): Promise<void> {
    const bookmark = readBookmark();
    if (await this.followLink(bookmark)) return;
    const damage = this.notice.message;
    const isWanted = this.request();
    const enclosed = await fromFragment(enclosedFragment()).catch(() => {});
    if (!isWanted()) return;
    const [latest] = this.shelf.list();
    if (bookmark) this.resume(bookmark);
    else if (enclosed) this.openForeign(enclosed);
    else if (latest) this.open(latest);
    else await this.openExample(EXAMPLES[0]!);
    if (damage) this.notice.show(damage);
    // The example could not be fetched.
    if (this.isBare) this.session.open(this.form.draft, 0);
  }

  /** Whether no program has been opened or written yet. */
  private get isBare(): boolean {
    return this.entry.draft === EMPTY_DRAFT;
  }

  /**
   * Begins to get another program. The function that it returns says whether that
   * program is still wanted: a later request, or an edit, overrules it.
   */
  request(): () => boolean {
    const number = ++this.requests;
    return () => number === this.requests;
  }

  open(entry: Entry, opening: Opening = {}): void {
    const { start = 0, isLesson = false, example = "" } = opening;
    this.request();
    this.notice.hide();
    dropLink();
    this.take(entry);
    this.isLesson = isLesson;
    this.form.show(entry, example);
    this.session.open(this.form.draft, start);
  }

  /** Puts a program on the shelf, unless it is there already, and returns its entry. */
  keep(draft: Draft): Entry {
    const entry = this.shelf.find(draft) ?? newEntry(draft);
    this.shelf.write(entry);
    return entry;
  }

  /** Opens a program that is nowhere else, such as a file's or a composed game. */
  openNew(draft: Draft, opening?: Opening): void {
    this.open(this.shelf.find(draft) ?? newEntry(draft), opening);
    this.save();
  }

  openEmpty(extension: string, opening?: Opening): void {
    this.open(newEntry({ ...EMPTY_DRAFT, extension }), opening);
  }

  /** Opens a program that the user has not asked for by name, and offers the way back. */
  branch(draft: Draft, start: Start, why: "variation" | "pasted"): void {
    const { entry, isLesson } = this;
    const back = { start: this.session.wanted, isLesson };
    this.openNew(draft, { start, isLesson: isLesson && why === "variation" });
    if (!entry.draft.source || this.notice.message) return;
    this.notice.show((w) => w.branched[why], {
      label: (w) => w.goBack,
      act: () => this.open(this.shelf.read(entry.key) ?? entry, back),
    });
  }

  private resume({ entry, moment, isLesson, example }: Bookmark): void {
    const stored = this.shelf.read(entry.key);
    // Another tab may have changed it since.
    const isChanged = stored && !isSameDraft(stored.draft, entry.draft);
    if (isChanged && stored.time > entry.time) return this.open(stored);
    this.open(entry, { start: moment, isLesson, example });
    // Otherwise the storage would not take its last changes.
    if (isChanged) this.save();
    if (moment === 0) this.session.holdBack();
  }

  private leaveBookmark(): void {
    if (this.isBare) return;
    const { isCurrent, view, wanted } = this.session;
    const { editor, examples } = this.form;
    writeBookmark({
      entry: { ...this.entry, editor: editor.memory },
      moment: isCurrent ? view.frame.number : wanted,
      isLesson: this.isLesson,
      example: examples.value,
    });
  }

  /** Says whether the address holds a program. */
  private async followLink(bookmark?: Bookmark): Promise<boolean> {
    if (!location.hash.startsWith(LINK_PREFIX)) return false;
    const isWanted = this.request();
    const draft = await fromFragment(location.hash).catch(() => {});
    if (!isWanted()) return true;
    if (!draft) this.notice.show((w) => w.damagedLink);
    // Share leaves its link in the address, and a reload then finds it there.
    else if (bookmark && isSameDraft(bookmark.entry.draft, draft))
      this.resume(bookmark);
    else this.openForeign(draft);
    return Boolean(draft);
  }

  /** A program from someone else runs only when the user asks. */
  private openForeign(draft: Draft): void {
    this.openNew(draft);
    this.session.holdBack();
  }

  private async openExample({ file, input = "" }: Example): Promise<void> {
    const isWanted = this.request();
    try {
      const source = await (await asset(`examples/${file}`)).text();
      const extension = extensionOf(file);
      const draft = { ...EMPTY_DRAFT, extension, source, input };
      if (isWanted()) this.open(newEntry(draft), { example: file });
    } catch (error) {
      if (!isWanted()) return;
      this.form.examples.value = "";
      this.notice.show((w) => w.cannotOpen(file, causeOf(error)));
    }
  }

  private changeLanguage(): void {
    const { draft } = this.entry;
    const { extension, label } = notationOf(this.form.language.value)!;
    this.openEmpty(extension);
    if (!draft.source) return;
    this.notice.show((w) => w.begunIn(label[locale]), {
      label: (w) => w.copyTextHere,
      act: () => this.openNew({ ...draft, extension }),
    });
  }

  private edited(edit: Edit): void {
    if (edit === "breakpoints") {
      if (this.shelf.read(this.entry.key) && this.isOurs()) this.save();
      return;
    }
    this.request();
    this.notice.hide();
    this.form.examples.value = "";
    dropLink();
    const { key } = this.entry;
    const wasStored = this.shelf.read(key) !== undefined;
    this.save();
    // The board follows what is typed, so that a move can be played after it.
    const followsGame = edit === "typing" && this.form.isModan;
    this.session.edit(this.entry.draft, followsGame ? "lastMove" : 0);
    const isFirstSave = !wasStored || this.entry.key !== key;
    if (edit === "pastingAll") void this.identify(isFirstSave);
  }

  private save(): void {
    const { draft, editor } = this.form;
    const isStored = this.shelf.read(this.entry.key) !== undefined;
    if (!this.isOurs() && !isSameDraft(draft, this.entry.draft)) {
      this.take(newEntry(draft));
      this.notice.show((w) => w.editingCopy);
    }
    const { key } = this.entry;
    this.entry = { key, time: Date.now(), draft, editor: editor.memory };
    if (!isStored && !draft.source && !draft.input) return;
    if (!this.shelf.write(this.entry)) this.notice.show((w) => w.notSaved);
  }

  /** Whether no other tab has this entry open, or has changed it. */
  private isOurs(): boolean {
    const stored = this.shelf.read(this.entry.key);
    const isUntouched = !stored || isSameDraft(stored.draft, this.entry.draft);
    return this.claim.isGranted && isUntouched;
  }

  private take(entry: Entry): void {
    if (entry.key !== this.entry.key) {
      this.claim.release();
      this.claim = new Claim(entry.key, !this.shelf.read(entry.key));
    }
    this.entry = entry;
  }

  /** A pasted game in another notation is opened as a file of it would be. */
  private async identify(isFirstSave: boolean): Promise<void> {
    const isWanted = this.request();
    const { draft, key } = this.entry;
    const request = { ...requestFor("open", draft), name: "pasted" };
    // The check of the same text reports whatever goes wrong here.
    const opened = await this.identifier.ask(request).catch(() => {});
    const found = notationOf(opened?.extension);
    const own = notationOf(draft.extension)!;
    if (!found || found === own || !isWanted()) return;
    const hasMoves = /[▲△☗☖]/.test(draft.source);
    const isModan = own.isRecord && found.extension === "modan" && hasMoves;
    if (!found.isRecord && !isModan) return;

    this.form.editor.undo();
    // If the paste alone has put this entry on the shelf, it has no reason to stay.
    if (isFirstSave) this.shelf.remove(key);
    this.branch({ ...draft, extension: found.extension }, 0, "pasted");
  }
}

/** The link in the address is out of date once another program is in the form. */
function dropLink(): void {
  if (location.hash)
    history.replaceState(null, "", location.href.split("#")[0]);
}
