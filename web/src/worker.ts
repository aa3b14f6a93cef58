// The Web Worker that runs the library's WebAssembly off the page's thread. `library.ts`
// sends it requests.

import type { Job, Update, Reply, Request } from "./protocol.js";
import { perform } from "./wasm.js";

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request<Job>;
}

/**
 * Any number of updates, such as output, and then one reply or crash. A refused
 * program is a reply. A crash is an exception, such as a WebAssembly trap.
 */
export type FromWorker =
  { update: Update } | { reply: Reply<Job> } | { crash: string };

function post(message: FromWorker): void {
  postMessage(message);
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  try {
    const notify = (update: Update) => post({ update });
    post({ reply: perform(data.module, data.request, notify) });
  } catch (error) {
    post({ crash: String(error) });
  }
};
