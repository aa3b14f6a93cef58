// The steps of a run, in any order.
//
// A worker cannot be paused in the middle of a call, but a program does the same
// each time that it gets the same input. So to see step N, the library runs the
// program from its start and describes a *window* of steps around N. Only one
// window is kept, and going back costs no more than going on.

import type { Library } from "./library.js";
import type { Ending, Request, Step } from "./protocol.js";

const WINDOW_LENGTH = 512;

/** The run after some number of steps. */
export interface Moment {
  count: number;
  /** The last of those steps and the one before it, if there are so many. */
  step: Step | undefined;
  previous: Step | undefined;
  output: Uint8Array;
  log: Uint8Array;
  /** How the run ends, if no step follows. */
  ending: Ending | null;
}

interface StepWindow {
  first: number;
  steps: Step[];
  /** All that was printed, and all that was logged, up to the window's end. */
  output: Uint8Array;
  log: Uint8Array;
  ending: Ending | null;
}

export class Timeline {
  private window: StepWindow | undefined;

  constructor(
    private readonly library: Library,
    private readonly run: Request<"run">,
  ) {}

  /** The run after `count` steps, or after its last if it has fewer. */
  async moment(count: number): Promise<Moment> {
    // Windows overlap, so that one also has the steps on each side of `count`.
    const page = Math.floor(count / WINDOW_LENGTH);
    const first = Math.max(page * WINDOW_LENGTH - 2, 0);
    if (this.window?.first !== first) this.window = await this.record(first);

    const { steps, output, log, ending } = this.window;
    const known = first + steps.length;
    if (ending && count > known) return this.moment(known);

    const step = steps[count - first - 1];
    const previous = steps[count - first - 2];
    if (ending && count === known)
      return { count, step, previous, output, log, ending };
    return {
      count,
      step,
      previous,
      output: output.subarray(0, step?.printed ?? 0),
      log: log.subarray(0, step?.logged ?? 0),
      ending: null,
    };
  }

  /** The run after its last step. One run counts the steps, and one shows it. */
  async lastMoment(): Promise<Moment> {
    const first = Number.MAX_SAFE_INTEGER;
    const request = { ...this.run, job: "record" as const, first, count: 0 };
    const { taken } = await this.library.ask(request);
    return this.moment(taken);
  }

  private async record(first: number): Promise<StepWindow> {
    const sent = { output: [] as Uint8Array[], log: [] as Uint8Array[] };
    const count = WINDOW_LENGTH + 2;
    const { steps, ending } = await this.library.ask(
      { ...this.run, job: "record", first, count },
      (notice) => "bytes" in notice && sent[notice.kind].push(notice.bytes),
    );
    const [output, log] = [await joined(sent.output), await joined(sent.log)];
    return { first, steps, output, log, ending };
  }
}

async function joined(pieces: Uint8Array[]): Promise<Uint8Array> {
  return new Uint8Array(await new Blob(pieces as BlobPart[]).arrayBuffer());
}
