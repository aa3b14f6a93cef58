// The moments of one program's run and game, in any order.
//
// A worker cannot be paused in the middle of a call, but a program does the same
// each time that it gets the same input. So to see moment N, the library runs the
// program from its start and describes a *window* of moments around N. Only one
// window is kept, and going back costs no more than going on.

import { type Draft, requestFor } from "./draft.js";
import { Library } from "./library.js";
import { RUN_LIMITS } from "./limits.js";
import type { End, Ending, Moment, Notice, Route, Step } from "./protocol.js";

const WINDOW_LENGTH = 256;

/** A run is measured for the slider, but only for so many moments and milliseconds. */
const MEASURED = { moments: 3_000_000, time: 3000 };

/** After this many milliseconds, the fast interpreter joins a run to the end. */
const HEAD_START = 300;

/** All that the page shows of one moment. */
export interface Frame extends Omit<Moment, "event"> {
  /** `untraced` is the end of a long run, of which only the output is known yet. */
  event: Moment["event"] | "untraced";
  /** The step before this moment, to tell what has changed. */
  previous: Step | null;
  output: Uint8Array;
  log: Uint8Array;
  /** How the run has ended, from that moment on. */
  ending: Ending | null;
}

export const FIRST_FRAME: Frame = {
  number: 0,
  event: "start",
  position: null,
  entersLine: false,
  played: 0,
  step: null,
  previous: null,
  output: new Uint8Array(),
  log: new Uint8Array(),
  ending: null,
};

/** Each has a worker of its own, so that one kind of job does not stop another. */
const libraries = {
  windows: new Library(),
  searches: new Library(),
  fast: new Library(),
  measuring: new Library(),
};

interface Window {
  moments: Moment[];
  streams: Streams;
}

export class Timeline {
  /** It is known once some walk has come to it. */
  end: End | undefined;
  private furthest = 0;
  private window: { first: number; loaded: Promise<Window> } | undefined;
  private measured: Promise<void> | undefined;

  constructor(private readonly draft: Draft) {}

  /** The number of the last moment, or of the last that is known of. */
  get length(): number {
    return this.end?.last ?? this.furthest;
  }

  /** The moment with this number, or the last if there are fewer. */
  async frame(number: number): Promise<Frame> {
    if (number <= 0) return FIRST_FRAME;
    if (this.end && number > this.end.last) return this.frame(this.end.last);
    // Windows overlap, so that each has the moment before its own.
    const first = Math.floor((number - 1) / WINDOW_LENGTH) * WINDOW_LENGTH;
    const { moments, streams } = await this.windowFrom(first);
    const moment = moments[number - first];
    if (!moment) return this.frame(this.length);
    return this.frameOf(moment, moments[number - first - 1]!.step, streams);
  }

  /** The number of the moment where the route stops, or else where the run ends. */
  async find(route: Route, show?: (frame: Frame) => void): Promise<number> {
    const streams = new Streams();
    let painting = 0;
    const hear = (notice: Notice) => {
      streams.hear(notice);
      if (notice.kind !== "moment") return;
      // A slow machine gets reports faster than it can draw, so only the last is shown.
      const frame = this.frameOf(notice.moment, notice.moment.step, streams);
      cancelAnimationFrame(painting);
      painting = requestAnimationFrame(() => show?.(frame));
    };
    try {
      const { stoppedAt, end } = await this.walk("searches", route, hear);
      return stoppedAt ?? end!.number;
    } finally {
      cancelAnimationFrame(painting);
    }
  }

  /**
   * Goes to the next breakpoint or the run's end, and shows moments on the way.
   *
   * Following each step is slow. So if there is no breakpoint, the fast interpreter
   * runs too. If it ends first, its output is shown while the other catches up.
   */
  async run(
    from: Frame,
    breakpoints: number[],
    show: (frame: Frame) => void,
  ): Promise<Frame> {
    let latest = from;
    const advance = (frame: Frame) => {
      if (latest.event !== "untraced" && frame.number >= latest.number) {
        show((latest = frame));
      }
    };
    const overtake = () =>
      this.runFast().then(
        (result) => advance({ ...latest, event: "untraced", ...result }),
        // The other run reports whatever goes wrong.
        () => {},
      );
    const timer = breakpoints.length
      ? undefined
      : setTimeout(() => void overtake(), HEAD_START);
    try {
      const route = { breakpoints, after: from.number, reports: true };
      const isKnown = this.end && !breakpoints.length;
      return await this.frame(
        isKnown ? this.end!.number : await this.find(route, advance),
      );
    } finally {
      clearTimeout(timer);
      libraries.fast.stop();
    }
  }

  /** Finds out how long the timeline is, unless that takes long. It does so once. */
  measure(): Promise<void> {
    return (this.measured ??= this.walkForLength());
  }

  /** Stops the search that is under way. A window may still be of use. */
  stopSearching(): void {
    libraries.searches.stop();
  }

  /** Stops every job. */
  stop(): void {
    for (const library of Object.values(libraries)) library.stop();
  }

  private async walkForLength(): Promise<void> {
    const timer = setTimeout(() => libraries.measuring.stop(), MEASURED.time);
    const route = { until: MEASURED.moments, reports: true };
    // Whatever goes wrong here goes wrong again when the user comes to it.
    await this.walk("measuring", route, () => {}).catch(() => {});
    clearTimeout(timer);
  }

  private windowFrom(first: number): Promise<Window> {
    if (this.window?.first === first) return this.window.loaded;
    const streams = new Streams();
    // One moment more is walked, to learn whether the run ends in this window.
    const route = { describeFrom: first, until: first + WINDOW_LENGTH + 1 };
    const loaded = this.walk("windows", route, streams.hear).then(
      ({ moments }) => ({ moments, streams }),
    );
    this.window = { first, loaded };
    loaded.catch(() => {
      if (this.window?.loaded === loaded) this.window = undefined;
    });
    return loaded;
  }

  private async walk(
    library: keyof typeof libraries,
    route: Route,
    notify: (notice: Notice) => void,
  ) {
    const request = { ...requestFor("walk", this.draft), limits: RUN_LIMITS };
    const reach = (number: number) => {
      this.furthest = Math.max(this.furthest, number);
    };
    const hear = (notice: Notice) => {
      if (notice.kind === "moment") reach(notice.moment.number);
      notify(notice);
    };
    const answer = await libraries[library].ask({ ...request, route }, hear);
    reach(answer.stoppedAt ?? 0);
    this.end ??= answer.end ?? undefined;
    return answer;
  }

  private async runFast(): Promise<Pick<Frame, "output" | "log" | "ending">> {
    const streams = new Streams();
    const request = { ...requestFor("run", this.draft), limits: RUN_LIMITS };
    const ending = await libraries.fast.ask(request, streams.hear);
    return { output: streams.output, log: streams.log, ending };
  }

  private frameOf(
    moment: Moment,
    previous: Step | null,
    { output, log }: Streams,
  ): Frame {
    // A run may print after its last step, as Karakara does.
    if (this.end && moment.number >= this.end.number) {
      return { ...moment, previous, output, log, ending: this.end.ending };
    }
    return {
      ...moment,
      previous,
      output: output.subarray(0, moment.step?.printed ?? 0),
      log: log.subarray(0, moment.step?.logged ?? 0),
      ending: null,
    };
  }
}

/** All that one job has printed and logged. */
class Streams {
  output = new Uint8Array();
  log = new Uint8Array();

  readonly hear = (notice: Notice): void => {
    if (!("bytes" in notice)) return;
    const old = this[notice.kind];
    const joined = new Uint8Array(old.length + notice.bytes.length);
    joined.set(old);
    joined.set(notice.bytes, old.length);
    this[notice.kind] = joined;
  };
}
