// The timeline gives access to any *moment* of a program's run and game.
// `wasm/src/timeline.rs` defines the moments. A *frame* is all that the page shows of one
// moment.
//
// A worker cannot be paused in the middle of a call, but a program does the same thing
// whenever it gets the same input. So to show moment N, the library runs the program from
// its start, and describes a *window* of consecutive moments that includes N. Only one
// window is kept. Going back thus works just as going on does.

import { type Draft, requestFor } from "./draft.js";
import { Library } from "./library.js";
import { RUN_LIMITS } from "./limits.js";
import type { End, Ending, Moment, Update, Route, Step } from "./protocol.js";

const WINDOW_LENGTH = 256;

/**
 * Measuring a run's length for the slider gives up after so many moments, or
 * milliseconds.
 */
const MEASURED = { moments: 3_000_000, time: 3000 };

/**
 * If Run has not ended after this many milliseconds, the fast interpreter is started too.
 * See `run`.
 */
const HEAD_START = 300;

/** All that the page shows of one moment. */
export interface Frame extends Omit<Moment, "event"> {
  /**
   * An `untraced` frame is the end of a long run that only the fast interpreter has
   * reached. Its output is known, but not the machine's state.
   */
  event: Moment["event"] | "untraced";
  /** The step before this moment, to tell what has changed. */
  previous: Step | null;
  output: Uint8Array;
  log: Uint8Array;
  /** How the run has ended, or `null` if it has not ended by this moment. */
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
  /** Where and how the run ends. It is `undefined` until a walk has come that far. */
  end: End | undefined;
  /** The latest moment that any walk has reached. */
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
    // A frame needs the step before its moment too. So each window starts with the last
    // moment of the previous window.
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
    const onUpdate = (update: Update) => {
      streams.onUpdate(update);
      if (update.kind !== "moment") return;
      // A slow machine gets reports faster than it can draw, so only the last is shown.
      const frame = this.frameOf(update.moment, update.moment.step, streams);
      cancelAnimationFrame(painting);
      painting = requestAnimationFrame(() => show?.(frame));
    };
    try {
      const { stoppedAt, end } = await this.walk("searches", route, onUpdate);
      return stoppedAt ?? end!.number;
    } finally {
      cancelAnimationFrame(painting);
    }
  }

  /**
   * Goes to the next breakpoint or the run's end, and shows moments on the way.
   *
   * A walk follows every step, which is slow. So if there is no breakpoint, the program
   * is also run on the fast interpreter, which counts no steps. If that ends first, its
   * output is shown while the walk catches up.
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
    const showFastResult = () =>
      this.runFast().then(
        (result) => advance({ ...latest, event: "untraced", ...result }),
        // Ignore an error here. The walk runs the same program, and reports it.
        () => {},
      );
    const timer = breakpoints.length
      ? undefined
      : setTimeout(() => void showFastResult(), HEAD_START);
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

  /**
   * Stops a `find` that is under way. A window that is loading is left alone, as it may
   * still be needed.
   */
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
    // Ignore an error here. It will occur again, and be reported, if the user goes to
    // that moment.
    await this.walk("measuring", route, () => {}).catch(() => {});
    clearTimeout(timer);
  }

  private windowFrom(first: number): Promise<Window> {
    if (this.window?.first === first) return this.window.loaded;
    const streams = new Streams();
    // One moment more is walked, to learn whether the run ends in this window.
    const route = { describeFrom: first, until: first + WINDOW_LENGTH + 1 };
    const loaded = this.walk("windows", route, streams.onUpdate).then(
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
    notify: (update: Update) => void,
  ) {
    const request = { ...requestFor("walk", this.draft), limits: RUN_LIMITS };
    const reach = (number: number) => {
      this.furthest = Math.max(this.furthest, number);
    };
    const onUpdate = (update: Update) => {
      if (update.kind === "moment") reach(update.moment.number);
      notify(update);
    };
    const answer = await libraries[library].ask(
      { ...request, route },
      onUpdate,
    );
    reach(answer.stoppedAt ?? 0);
    this.end ??= answer.end ?? undefined;
    return answer;
  }

  private async runFast(): Promise<Pick<Frame, "output" | "log" | "ending">> {
    const streams = new Streams();
    const request = { ...requestFor("run", this.draft), limits: RUN_LIMITS };
    const ending = await libraries.fast.ask(request, streams.onUpdate);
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

  readonly onUpdate = (update: Update): void => {
    if (!("bytes" in update)) return;
    const old = this[update.kind];
    const joined = new Uint8Array(old.length + update.bytes.length);
    joined.set(old);
    joined.set(update.bytes, old.length);
    this[update.kind] = joined;
  };
}
