// The library, as the page sees it: one job at a time, in a worker.

import { asset, newWorker } from "./assets.js";
import type {
  Diagnostic,
  Job,
  Jobs,
  Notice,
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

export class Library {
  private worker: Worker | undefined;
  /** Ends the job that is under way, if there is one. */
  private fail: ((error: Error) => void) | undefined;

  /** Stops any earlier job, and starts this one. */
  async ask<J extends Job>(
    request: Request<J>,
    notify: (notice: Notice) => void = () => {},
  ): Promise<Jobs[J]["answer"]> {
    this.stop();
    const reply = await new Promise<Reply<J>>((resolve, reject) => {
      this.fail = reject;
      const isCurrent = () => this.fail === reject;
      const hear = (message: FromWorker) => {
        if (!isCurrent()) return;
        if ("notice" in message) return notify(message.notice);
        if ("crash" in message) return this.abandon(new Error(message.crash));
        this.fail = undefined;
        resolve(message.reply);
      };
      libraryModule().then(
        (module) => isCurrent() && this.post({ module, request }, hear),
        (error: unknown) => hear({ crash: String(error) }),
      );
    });
    if ("refusal" in reply) throw new Refusal(reply.refusal);
    return reply.answer;
  }

  stop(): void {
    this.abandon(new Stopped());
  }

  private post(message: ToWorker, hear: (message: FromWorker) => void): void {
    this.worker ??= newWorker();
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) => hear(data);
    this.worker.onerror = () => hear({ crash: "the worker did not start" });
    this.worker.postMessage(message);
  }

  /** A busy worker hears no messages, so the only way to stop it is to end it. */
  private abandon(error: Error): void {
    if (!this.fail) return;
    this.worker?.terminate();
    this.worker = undefined;
    this.fail(error);
    this.fail = undefined;
  }
}
