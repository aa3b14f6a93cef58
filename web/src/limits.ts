// The limits that the page enforces, in bytes.

import type { Limits } from "./protocol.js";

export const RUN_LIMITS: Limits = { memory: 256_000_000, output: 500_000 };

/** The largest file or link that is opened. */
export const LARGEST_SOURCE = 1_000_000;

/** The same limits as the page states them, such as `256 MB`. */
export const LIMIT_TEXTS = {
  memory: sizeText(RUN_LIMITS.memory),
  output: sizeText(RUN_LIMITS.output),
  source: sizeText(LARGEST_SOURCE),
};

function sizeText(bytes: number): string {
  return bytes >= 1e6 ? `${bytes / 1e6}\u00a0MB` : `${bytes / 1e3}\u00a0kB`;
}
