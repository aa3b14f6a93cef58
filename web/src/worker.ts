// The worker's script. It performs each request that it is sent.

import type { Job, Notice, Reply, Request } from "./protocol.js";
import { perform } from "./wasm.js";

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request<Job>;
}

export type FromWorker =
  { notice: Notice } | { reply: Reply<Job> } | { crash: string };

function post(message: FromWorker): void {
  postMessage(message);
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  try {
    const notify = (notice: Notice) => post({ notice });
    post({ reply: perform(data.module, data.request, notify) });
  } catch (error) {
    post({ crash: String(error) });
  }
};
