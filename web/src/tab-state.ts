// What a tab has open, saved in `sessionStorage` so that a reload comes back to it.

import { enclosedFragment } from "./assets.js";
import { parseDraft } from "./draft.js";
import { type Entry, succeeds } from "./store.js";

export interface TabState {
  /**
   * The whole entry and not just its key, since an example or an empty program is not in
   * the store.
   */
  entry: Entry;
  moment: number;
  isLesson: boolean;
  /** The file name of the example that the menu shows, or an empty string. */
  example: string;
}

/**
 * Several saved pages may be opened in one tab, and each needs its own state. So the key
 * ends with the checksum at the end of the page's enclosed program.
 */
const KEY = `shogimodan.bookmark.${enclosedFragment().slice(-8)}`;

export function writeTabState(tabState: TabState): void {
  // Remove the old state first. If the new state is too large to store, a reload must not
  // bring back the old one.
  succeeds(() => sessionStorage.removeItem(KEY));
  succeeds(() => sessionStorage.setItem(KEY, JSON.stringify(tabState)));
}

export function readTabState(): TabState | undefined {
  try {
    const tabState = JSON.parse(sessionStorage.getItem(KEY)!) as TabState;
    parseDraft(JSON.stringify(tabState.entry.draft));
    return tabState;
  } catch {
    return undefined;
  }
}
