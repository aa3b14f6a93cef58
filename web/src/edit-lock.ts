// Decides which tab may change a stored program, using the browser's Web Locks.
//
// The first tab to open a program holds its lock, until that tab opens another program or
// is closed. The lock then passes to the next tab that has the program open. A tab
// without the lock saves its edits to a copy.

export class EditLock {
  isGranted: boolean;
  private readonly controller = new AbortController();

  /**
   * Asks for the lock of the entry `key`. No other tab can have an entry that `isNew`, so
   * its lock counts as granted at once.
   */
  constructor(key: string, isNew: boolean) {
    // A page that came over plain HTTP has no locks.
    const hasLocks = "locks" in navigator;
    this.isGranted = isNew || !hasLocks;
    if (!hasLocks) return;

    const { signal } = this.controller;
    // The lock is held until the promise that this returns is settled.
    const hold = () => {
      this.isGranted = true;
      if (signal.aborted) return;
      return new Promise((end) => signal.addEventListener("abort", end));
    };
    // If the browser refuses locks, go on without one. The workspace still checks that no
    // other tab has changed the entry before it writes.
    const doWithout = () => (this.isGranted = true);
    navigator.locks.request(key, { signal }, hold).catch(doWithout);
  }

  release(): void {
    this.controller.abort();
  }
}
