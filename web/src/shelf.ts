// The recent programs, in the browser's storage.
//
// Each program has a key of its own, so saving one never touches another. A tab
// *holds* the entry that it is editing, and writes each change to it. If another
// tab has changed that entry meanwhile, this tab starts a new one, and both
// versions are kept.

import { type Draft, isSameDraft, parseDraft } from "./draft.js";

/** With more programs than this, the one that was changed longest ago goes. */
export const SHELF_LENGTH = 50;

const KEY_PREFIX = "shogimodan.program.";
/** Where the page kept its one draft before it had a shelf. */
const SINGLE_DRAFT_KEY = "shogimodan.draft";

export interface Entry {
  key: string;
  /** When it was last changed, as `Date.now` counts. */
  time: number;
  draft: Draft;
}

export class Shelf {
  held: Entry | undefined;
  /** What the storage would not take. It lasts as long as the tab does. */
  private readonly unsaved = new Map<string, Entry>();

  constructor() {
    const single = this.read(SINGLE_DRAFT_KEY);
    if (single && this.write(newEntry(single.draft))) this.remove(single.key);
  }

  /** The latest comes first. */
  list(): Entry[] {
    const keys = new Set([...storedKeys(), ...this.unsaved.keys()]);
    return Array.from(keys)
      .flatMap((key) => this.read(key) ?? [])
      .sort((a, b) => b.time - a.time);
  }

  read(key: string): Entry | undefined {
    return this.unsaved.get(key) ?? storedEntry(key);
  }

  /** Saves a change to the held entry. Says whether it will outlast the tab. */
  keep(draft: Draft): boolean {
    const stored = this.held && this.read(this.held.key);
    const isUntouched = stored && isSameDraft(stored.draft, this.held!.draft);
    if (!draft.source && !draft.input) {
      if (isUntouched) this.remove(stored.key);
      this.held = undefined;
      return true;
    }
    if (!isUntouched) return this.start(newEntry(draft));
    this.held = { ...stored, time: Date.now(), draft };
    return this.write(this.held);
  }

  /** Saves a whole program, unless it is here already, and holds it. */
  add(draft: Draft): boolean {
    const twin = this.list().find((entry) => isSameDraft(entry.draft, draft));
    return this.start(twin ? { ...twin, time: Date.now() } : newEntry(draft));
  }

  remove(key: string): void {
    this.unsaved.delete(key);
    succeeds(() => localStorage.removeItem(key));
  }

  private start(entry: Entry): boolean {
    this.held = entry;
    // Nothing is given up for a program that could not be stored.
    if (!this.write(entry)) return false;
    for (const { key } of this.list().slice(SHELF_LENGTH)) this.remove(key);
    return true;
  }

  private write(entry: Entry): boolean {
    const json = JSON.stringify({ ...entry.draft, time: entry.time });
    const isSaved = succeeds(() => localStorage.setItem(entry.key, json));
    if (isSaved) this.unsaved.delete(entry.key);
    else this.unsaved.set(entry.key, entry);
    return isSaved;
  }
}

function newEntry(draft: Draft): Entry {
  const time = Date.now();
  const key = `${KEY_PREFIX}${time}-${Math.random().toString(36).slice(2)}`;
  return { key, time, draft };
}

function storedEntry(key: string): Entry | undefined {
  try {
    const json = localStorage.getItem(key) ?? "";
    const { time } = JSON.parse(json) as { time?: unknown };
    return { key, time: Number(time) || 0, draft: parseDraft(json) };
  } catch {
    return undefined;
  }
}

function storedKeys(): string[] {
  try {
    return Object.keys(localStorage).filter((key) =>
      key.startsWith(KEY_PREFIX),
    );
  } catch {
    return [];
  }
}

/** Storage may be full, or switched off. */
function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
