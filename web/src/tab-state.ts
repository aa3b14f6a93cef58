// What a tab has open, kept for a reload of that tab.

import { enclosedFragment } from "./assets.js";
import { parseDraft } from "./draft.js";
import { type Entry, succeeds } from "./shelf.js";

export interface Bookmark {
  /** It is here whole, since an example or an empty program is not on the shelf. */
  entry: Entry;
  moment: number;
  isLesson: boolean;
  /** The example that the menu shows, or nothing. */
  example: string;
}

/** A saved page is told from another by the checksum at the end of its program. */
const KEY = `shogimodan.bookmark.${enclosedFragment().slice(-8)}`;

export function writeBookmark(bookmark: Bookmark): void {
  // An old bookmark must not stand in for one that is too large to store.
  succeeds(() => sessionStorage.removeItem(KEY));
  succeeds(() => sessionStorage.setItem(KEY, JSON.stringify(bookmark)));
}

export function readBookmark(): Bookmark | undefined {
  try {
    const bookmark = JSON.parse(sessionStorage.getItem(KEY)!) as Bookmark;
    parseDraft(JSON.stringify(bookmark.entry.draft));
    return bookmark;
  } catch {
    return undefined;
  }
}
