// Sends jobs to the Rust library, which runs as WebAssembly in a worker.
//
// Each `Library` has one worker, and does one job at a time: a new job stops the previous
// one. So jobs that must not stop each other use different `Library` objects.

import { asset, newWorker } from "./assets.js";
import type {
  Diagnostic,
  Job,
  Jobs,
  Update,
  Reply,
  Request,
} from "./protocol.js";
import type { FromWorker, ToWorker } from "./worker.js";

/** The job was stopped, or another took its place. */
export class Stopped extends Error {}

/** The library would not do the job, and says why. */
export class Refusal extends Error {
  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics[0]?.message);
  }
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Fetches and compiles the module once. After a failure it tries again. */
function libraryModule(): Promise<WebAssembly.Module> {
  compiled ??= asset("shogimodan.wasm")
    .then((response) => response.arrayBuffer())
    .then((bytes) => WebAssembly.compile(bytes));
  compiled.catch(() => (compiled = undefined));
  return compiled;
}

/**
 * A job that is no longer wanted gets this many milliseconds to end by itself, before its
 * worker is terminated. Most jobs do end, which saves starting another worker.
 */
const GRACE = 100;

export class Library {
  private worker: Worker | undefined;
  /** Aborts the job that was asked for last. */
  private latest = new AbortController();
  /** Settles once the worker is free. */
  private idle: Promise<unknown> = Promise.resolve();

  /** Stops any earlier job, and starts this one. */
  async ask<J extends Job>(
    request: Request<J>,
    notify: (update: Update) => void = () => {},
  ): Promise<Jobs[J]["answer"]> {
    this.stop();
    const { signal } = (this.latest = new AbortController());
    const job = this.idle.then(() => this.perform(request, notify, signal));
    this.idle = job.catch(() => {});
    const reply = await new Promise<Reply<J>>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(new Stopped()));
      job.then(resolve, reject);
    });
    if ("refusal" in reply) throw new Refusal(reply.refusal);
    return reply.answer;
  }

  stop(): void {
    this.latest.abort();
  }

  private async perform<J extends Job>(
    request: Request<J>,
    notify: (update: Update) => void,
    signal: AbortSignal,
  ): Promise<Reply<J>> {
    const module = await libraryModule();
    signal.throwIfAborted();
    const worker = (this.worker ??= newWorker());
    let isOver = false;
    return new Promise<Reply<J>>((resolve, reject) => {
      // A busy worker receives no messages, so the only way to stop its job is to
      // terminate it.
      const abandon = (error: Error) => {
        if (isOver) return;
        worker.terminate();
        this.worker = undefined;
        reject(error);
      };
      signal.addEventListener("abort", () => {
        setTimeout(() => abandon(new Stopped()), GRACE);
      });
      worker.onerror = () => abandon(new Error("the worker did not start"));
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ("reply" in data) resolve(data.reply);
        else if ("crash" in data) abandon(new Error(data.crash));
        else if (!signal.aborted) notify(data.update);
      };
      worker.postMessage({ module, request } satisfies ToWorker);
    }).finally(() => (isOver = true));
  }
}
