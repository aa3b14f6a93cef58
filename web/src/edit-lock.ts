// Which tab may change an entry of the shelf: the first to open it, until that tab
// opens another or is closed. The browser's locks keep track of that.

export class Claim {
  isGranted: boolean;
  private readonly controller = new AbortController();

  /** Nobody else can have an entry that `isNew`, so there is no need to wait. */
  constructor(key: string, isNew: boolean) {
    // A page that came over plain HTTP has no locks.
    const hasLocks = "locks" in navigator;
    this.isGranted = isNew || !hasLocks;
    if (!hasLocks) return;

    const { signal } = this.controller;
    const hold = () => {
      this.isGranted = true;
      if (signal.aborted) return;
      return new Promise((end) => signal.addEventListener("abort", end));
    };
    // If the browser refuses locks, the desk still compares before it writes.
    const doWithout = () => (this.isGranted = true);
    navigator.locks.request(key, { signal }, hold).catch(doWithout);
  }

  release(): void {
    this.controller.abort();
  }
}
