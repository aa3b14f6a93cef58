// The user's programs, in the browser's `localStorage`.
//
// An *entry* is one stored program. Each has a key of its own, so saving one entry never
// touches another. No entry is ever evicted to make room. `docs/playground.md` has the
// formats, which later versions must still read.

import { type Draft, isSameDraft, parseDraft } from "./draft.js";

const KEY_PREFIX = "shogimodan.program.";
/**
 * The first version of the page kept a single draft under this key. The constructor turns
 * that draft into an entry.
 */
const SINGLE_DRAFT_KEY = "shogimodan.draft";

export interface Entry {
  key: string;
  /** When it was last changed, as `Date.now` counts. */
  time: number;
  draft: Draft;
  /** The editor's undo history, selection and breakpoints. */
  editor?: unknown;
}

export class ProgramStore {
  /**
   * The entries that the storage has refused. They are kept here until the tab is closed
   * or reloaded.
   */
  private readonly unsaved = new Map<string, Entry>();

  constructor() {
    const single = this.read(SINGLE_DRAFT_KEY);
    if (single && this.write(newEntry(single.draft))) this.remove(single.key);
  }

  /** Every entry, with the most recently changed first. */
  list(): Entry[] {
    const keys = new Set([...storedKeys(), ...this.unsaved.keys()]);
    return Array.from(keys)
      .flatMap((key) => this.read(key) ?? [])
      .sort((a, b) => b.time - a.time);
  }

  read(key: string): Entry | undefined {
    return this.unsaved.get(key) ?? storedEntry(key);
  }

  find(draft: Draft): Entry | undefined {
    return this.list().find((entry) => isSameDraft(entry.draft, draft));
  }

  /**
   * Saves an entry. Returns false if the storage refused it, so that only this tab has
   * it.
   */
  write(entry: Entry): boolean {
    const store = (editor: unknown) => {
      const json = JSON.stringify({ ...entry.draft, time: entry.time, editor });
      return succeeds(() => localStorage.setItem(entry.key, json));
    };
    // If the storage is nearly full, save the program without its undo history.
    const isSaved = store(entry.editor) || store(undefined);
    if (isSaved) this.unsaved.delete(entry.key);
    else this.unsaved.set(entry.key, entry);
    return isSaved;
  }

  remove(key: string): void {
    this.unsaved.delete(key);
    succeeds(() => localStorage.removeItem(key));
  }
}

/** An entry with a new key. It is not stored yet. */
export function newEntry(draft: Draft): Entry {
  const time = Date.now();
  const key = `${KEY_PREFIX}${time}-${Math.random().toString(36).slice(2)}`;
  return { key, time, draft };
}

function storedEntry(key: string): Entry | undefined {
  try {
    const json = localStorage.getItem(key) ?? "";
    const { time, editor } = JSON.parse(json) as Record<string, unknown>;
    return { key, time: Number(time) || 0, draft: parseDraft(json), editor };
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

/**
 * Whether an action on the storage works. It throws if the storage is full or switched
 * off.
 */
export function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
