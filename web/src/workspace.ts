// The workspace decides which program is open, and saves it.
//
// The open program is one entry of the store. Each edit is saved to that entry at once,
// with its undo history. An entry never changes its language. A program that comes from
// elsewhere, such as a file, a link or the composer, gets an entry of its own, and so
// never overwrites the user's work.

import { asset, enclosedFragment } from "./assets.js";
import { type TabState, readTabState, writeTabState } from "./tab-state.js";
import { EditLock } from "./edit-lock.js";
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
import { type Entry, newEntry, ProgramStore } from "./store.js";
import { locale } from "./words.js";

/** How to show a program that is being opened. */
interface OpenOptions {
  start?: Start;
  isLesson?: boolean;
  example?: string;
}

export class Workspace {
  readonly form = new Form((edit) => this.edited(edit));
  readonly session = new Session();
  readonly notice = new NoticeBar();
  readonly store = new ProgramStore();
  /** The open program, as it was last saved. An example is saved once it is changed. */
  entry = newEntry(EMPTY_DRAFT);
  isLesson = false;

  private lock = new EditLock(this.entry.key, true);
  private readonly detector = new Library();
  /** Counts the edits, and the requests for another program. See `beginRequest`. */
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
    // A phone may discard a hidden tab without firing `pagehide`.
    document.addEventListener("visibilitychange", () => this.saveTabState());
    addEventListener("pagehide", () => this.saveTabState());
  }

  /**
   * Opens the first of these that exists: the program in the address's link, the one that
   * this tab had before a reload, the one that the page was saved with, the latest stored
   * one, and the first example.
   */
  async start(): Promise<void> {
    const tabState = readTabState();
    if (await this.followLink(tabState)) return;
    // Opening a program hides the notice, so a complaint about a damaged link is shown
    // again afterwards.
    const linkError = this.notice.message;
    const isWanted = this.beginRequest();
    const enclosed = await fromFragment(enclosedFragment()).catch(() => {});
    if (!isWanted()) return;
    const [latest] = this.store.list();
    if (tabState) this.resume(tabState);
    else if (enclosed) this.openReceived(enclosed);
    else if (latest) this.open(latest);
    else await this.openExample(EXAMPLES[0]!);
    if (linkError) this.notice.show(linkError);
    // If even the example could not be fetched, start with the empty program.
    if (this.isUninitialised) this.session.open(this.form.draft, 0);
  }

  /** Whether no program has been opened or written yet. */
  private get isUninitialised(): boolean {
    return this.entry.draft === EMPTY_DRAFT;
  }

  /**
   * Marks the start of a slow request for another program, such as reading a file. The
   * function that it returns says whether that program is still wanted. An edit or a
   * later request makes it unwanted.
   */
  beginRequest(): () => boolean {
    const number = ++this.requests;
    return () => number === this.requests;
  }

  open(entry: Entry, options: OpenOptions = {}): void {
    const { start = 0, isLesson = false, example = "" } = options;
    this.beginRequest();
    this.notice.hide();
    dropLink();
    this.switchTo(entry);
    this.isLesson = isLesson;
    this.form.show(entry, example);
    this.session.open(this.form.draft, start);
  }

  /**
   * Stores a program without opening it. If the store has the same program already, that
   * entry is used.
   */
  keep(draft: Draft): void {
    this.store.write(this.store.find(draft) ?? newEntry(draft));
  }

  /**
   * Opens and stores a program from outside the store, such as a file or a composed game.
   */
  openNew(draft: Draft, options?: OpenOptions): void {
    this.open(this.store.find(draft) ?? newEntry(draft), options);
    this.save();
  }

  openEmpty(extension: string, options?: OpenOptions): void {
    this.open(newEntry({ ...EMPTY_DRAFT, extension }), options);
  }

  /**
   * Opens a new program as a side effect of a move or a paste. The user may not expect
   * that, so a notice offers the way back to the previous program.
   */
  branch(draft: Draft, start: Start, why: "variation" | "pasted"): void {
    const { entry, isLesson } = this;
    const back = { start: this.session.wanted, isLesson };
    this.openNew(draft, { start, isLesson: isLesson && why === "variation" });
    if (!entry.draft.source || this.notice.message) return;
    this.notice.show((w) => w.branched[why], {
      label: (w) => w.goBack,
      act: () => this.open(this.store.read(entry.key) ?? entry, back),
    });
  }

  /** Comes back to what this tab had open before a reload. */
  private resume({ entry, moment, isLesson, example }: TabState): void {
    const stored = this.store.read(entry.key);
    // If another tab has changed the program since, open that newer version.
    const isChanged = stored && !isSameDraft(stored.draft, entry.draft);
    if (isChanged && stored.time > entry.time) return this.open(stored);
    this.open(entry, { start: moment, isLesson, example });
    // The stored version is the older one, so the last save must have failed. Try again.
    if (isChanged) this.save();
    // The program may have come from a link, and must still not run unasked.
    if (moment === 0) this.session.cancelMeasuring();
  }

  private saveTabState(): void {
    if (this.isUninitialised) return;
    const { isCurrent, view, wanted } = this.session;
    const { editor, examples } = this.form;
    writeTabState({
      entry: { ...this.entry, editor: editor.savedState },
      moment: isCurrent ? view.frame.number : wanted,
      isLesson: this.isLesson,
      example: examples.value,
    });
  }

  /**
   * Opens the program in the address's link. Returns false if there is none, or it is
   * damaged.
   */
  private async followLink(tabState?: TabState): Promise<boolean> {
    if (!location.hash.startsWith(LINK_PREFIX)) return false;
    const isWanted = this.beginRequest();
    const draft = await fromFragment(location.hash).catch(() => {});
    if (!isWanted()) return true;
    if (!draft) this.notice.show((w) => w.damagedLink);
    // Share leaves its link in the address. So after a reload, the link may be the tab's
    // own program.
    else if (tabState && isSameDraft(tabState.entry.draft, draft))
      this.resume(tabState);
    else this.openReceived(draft);
    return Boolean(draft);
  }

  /** Opens a program from a link or a saved page. It runs only when the user asks. */
  private openReceived(draft: Draft): void {
    this.openNew(draft);
    this.session.cancelMeasuring();
  }

  private async openExample({ file, input = "" }: Example): Promise<void> {
    const isWanted = this.beginRequest();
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
      if (this.store.read(this.entry.key) && this.mayOverwrite()) this.save();
      return;
    }
    this.beginRequest();
    this.notice.hide();
    this.form.examples.value = "";
    dropLink();
    const { key } = this.entry;
    const wasStored = this.store.read(key) !== undefined;
    this.save();
    // After typing in ModanShogi, show the last position, so that the next move can be
    // played on the board.
    const followsGame = edit === "typing" && this.form.isModan;
    this.session.edit(this.entry.draft, followsGame ? "lastMove" : 0);
    const isFirstSave = !wasStored || this.entry.key !== key;
    if (edit === "pastingAll") void this.reopenIfGame(isFirstSave);
  }

  private save(): void {
    const { draft, editor } = this.form;
    const isStored = this.store.read(this.entry.key) !== undefined;
    if (!this.mayOverwrite() && !isSameDraft(draft, this.entry.draft)) {
      this.switchTo(newEntry(draft));
      this.notice.show((w) => w.editingCopy);
    }
    const { key } = this.entry;
    this.entry = { key, time: Date.now(), draft, editor: editor.savedState };
    if (!isStored && !draft.source && !draft.input) return;
    if (!this.store.write(this.entry)) this.notice.show((w) => w.notSaved);
  }

  /**
   * Whether this tab holds the open entry's lock, and no other tab has changed the entry.
   */
  private mayOverwrite(): boolean {
    const stored = this.store.read(this.entry.key);
    const isUntouched = !stored || isSameDraft(stored.draft, this.entry.draft);
    return this.lock.isGranted && isUntouched;
  }

  private switchTo(entry: Entry): void {
    if (entry.key !== this.entry.key) {
      this.lock.release();
      this.lock = new EditLock(entry.key, !this.store.read(entry.key));
    }
    this.entry = entry;
  }

  /**
   * Follows a paste that has replaced the whole text. If that text is a game in another
   * notation, this undoes the paste, and opens the game as a new program in its own
   * notation.
   */
  private async reopenIfGame(isFirstSave: boolean): Promise<void> {
    const isWanted = this.beginRequest();
    const { draft, key } = this.entry;
    const request = { ...requestFor("open", draft), name: "pasted" };
    // Ignore an error here. The session checks the same text, and reports it.
    const opened = await this.detector.ask(request).catch(() => {});
    const found = notationOf(opened?.extension);
    const own = notationOf(draft.extension)!;
    if (!found || found === own || !isWanted()) return;
    const hasMoves = /[▲△☗☖]/.test(draft.source);
    const isModan = own.isRecord && found.extension === "modan" && hasMoves;
    if (!found.isRecord && !isModan) return;

    this.form.editor.undo();
    // If only the paste caused this entry to be stored, remove it again.
    if (isFirstSave) this.store.remove(key);
    this.branch({ ...draft, extension: found.extension }, 0, "pasted");
  }
}

/** The link in the address is out of date once another program is in the form. */
function dropLink(): void {
  if (location.hash)
    history.replaceState(null, "", location.href.split("#")[0]);
}
