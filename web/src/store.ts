// The user's programs, in the browser's storage.
//
// Each *entry* has a key of its own, so saving one never touches another. An entry
// goes only when the user deletes it.

import { type Draft, isSameDraft, parseDraft } from "./draft.js";

const KEY_PREFIX = "shogimodan.program.";
/** Where the page kept its one draft before it had a shelf. */
const SINGLE_DRAFT_KEY = "shogimodan.draft";

export interface Entry {
  key: string;
  /** When it was last changed, as `Date.now` counts. */
  time: number;
  draft: Draft;
  /** The editor's undo history, selection and breakpoints. */
  editor?: unknown;
}

export class Shelf {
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

  find(draft: Draft): Entry | undefined {
    return this.list().find((entry) => isSameDraft(entry.draft, draft));
  }

  /** Says whether the entry will outlast the tab. */
  write(entry: Entry): boolean {
    const store = (editor: unknown) => {
      const json = JSON.stringify({ ...entry.draft, time: entry.time, editor });
      return succeeds(() => localStorage.setItem(entry.key, json));
    };
    // If room is short, the text matters more than its history.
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

/** An entry that is not on the shelf yet. */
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

/** Storage may be full, or switched off. */
export function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}
