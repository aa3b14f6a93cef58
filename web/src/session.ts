// The session decides which moment of the open program is shown. It has the commands that
// change the moment, such as Step, Run and Play.
//
// Its result is a *view*: a draft, its diagnostics, its game, and the frame of one
// moment. Every panel is drawn from `Session.view`. A view is always replaced whole, so
// two panels cannot show different moments, or different programs.

import { type Draft, EMPTY_DRAFT, requestFor } from "./draft.js";
import { Library, Refusal, Stopped } from "./library.js";
import { causeOf } from "./messages.js";
import type { Diagnostic, Game } from "./protocol.js";
import { FIRST_FRAME, type Frame, Timeline } from "./timeline.js";
import type { Message } from "./words.js";

/** What is typed is checked once typing has paused for this many milliseconds. */
const CHECK_DELAY = 150;
/**
 * The search for the moment of a move gives up at this moment, since the run may loop for
 * ever before that move.
 */
const LONGEST_WAY_TO_A_MOVE = 100_000;
/**
 * Play redraws the page at most this often. At higher speeds, it takes several steps for
 * each redraw.
 */
const REDRAWS_PER_SECOND = 30;

export interface View {
  /** The program that this view describes. The user may have edited it since. */
  draft: Draft;
  /** `failed` if the library itself could not be loaded. */
  verdict: "loading" | "failed" | "rejected" | "accepted";
  diagnostics: Diagnostic[];
  game: Game | null;
  frame: Frame;
}

/** Where a program is shown at first: at a moment, or where its game ends. */
export type Start = number | "lastMove";

export type Activity = "resting" | "seeking" | "playing" | "running";

/** Shows a frame. It throws `Stopped` once a later command has taken over. */
type Show = (frame: Frame) => void;

export class Session {
  view = loadingView(EMPTY_DRAFT);
  timeline = new Timeline(EMPTY_DRAFT);
  activity: Activity = "resting";
  /** A remark for the status line, such as "Stopped." The next command clears it. */
  note: Message | undefined;
  /**
   * The moment that was last asked for, which may not be shown yet. Step and Back count
   * from here, so that quick presses add up.
   */
  wanted = 0;
  /** Is called after every change to the fields above. */
  onChange = () => {};

  private readonly checker = new Library();
  private draft = EMPTY_DRAFT;
  private start: Start = 0;
  /**
   * Settles when the first view of `draft` is shown. It is `undefined` until that is
   * asked for.
   */
  private loading: Promise<void> | undefined;
  private seeking = Promise.resolve();
  private timer: ReturnType<typeof setTimeout> | undefined;
  /**
   * Identifies the command that is under way. A new command replaces this object, which
   * is how the old command learns that it must stop.
   */
  private command: object | undefined;

  /** Whether the view is of the program as it is now. */
  get isCurrent(): boolean {
    return this.view.draft === this.draft && this.view.verdict !== "loading";
  }

  /** Shows another program. It is not run unless `start` needs that. */
  open(draft: Draft, start: Start): void {
    this.view = loadingView(draft);
    this.edit(draft, start);
    this.note = undefined;
    this.ready().catch(() => {});
  }

  /**
   * Takes a new version of the program. The old view stays until the new one is ready, so
   * that typing causes no flicker.
   */
  edit(draft: Draft, start: Start): void {
    const { activity, view } = this;
    const hasBegun = view.frame.number > 0 || activity === "running";
    if (start !== 0) this.note = undefined;
    else if (hasBegun) this.note = (w) => w.editedRun;
    this.command = undefined;
    this.activity = "resting";
    this.checker.stop();
    this.timeline.stop();
    this.timeline = new Timeline(draft);
    this.draft = draft;
    this.start = start;
    this.wanted = typeof start === "number" ? start : 0;
    this.loading = undefined;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.measure(), CHECK_DELAY);
    this.onChange();
  }

  /**
   * Cancels the measuring that `edit` has scheduled. Measuring runs the program, so after
   * this nothing runs until the user asks.
   */
  cancelMeasuring(): void {
    clearTimeout(this.timer);
  }

  /** Runs the program in the background, to find out how long the slider should be. */
  async measure(): Promise<void> {
    try {
      await this.ready();
    } catch {
      return;
    }
    if (this.view.verdict !== "accepted") return;
    await this.timeline.measure();
    this.onChange();
  }

  /** Waits for the view of the program as it is now. An edit makes it throw `Stopped`. */
  ready(): Promise<void> {
    return (this.loading ??= this.load());
  }

  /** Waits for `ready`, and then for the moment that `goTo` was last asked for. */
  async settled(): Promise<void> {
    await this.ready();
    await this.seeking;
  }

  goTo(number: number): Promise<void> {
    this.seeking = this.perform("seeking", (show) => this.seek(number, show));
    return this.seeking;
  }

  async move(moments: number): Promise<void> {
    await this.ready().then(
      () => this.goTo(this.wanted + moments),
      () => {},
    );
  }

  /** Goes to where the game first has this many moves on the board. */
  goToMove(played: number): Promise<void> {
    return this.perform("seeking", async (show) =>
      this.seek(await this.momentOfMove(played), show),
    );
  }

  /** Goes on to a breakpoint or the run's end. From the end, it starts again. */
  run(breakpoints: number[]): Promise<void> {
    return this.perform("running", async (show) => {
      if (this.view.frame.ending) show(FIRST_FRAME);
      const { command } = this;
      const showOnTheWay = (frame: Frame) => {
        if (this.command === command) show(frame);
      };
      show(await this.timeline.run(this.view.frame, breakpoints, showOnTheWay));
      this.noteBreakpoint(breakpoints);
    });
  }

  /**
   * Steps at the given speed, up to a breakpoint or the last moment. From the last
   * moment, it starts again.
   */
  play(perSecond: () => number, breakpoints: () => number[]): Promise<void> {
    return this.perform("playing", async (show) => {
      const { timeline } = this;
      const isLast = ({ number }: Frame) => number === timeline.end?.last;
      const stopsAt = (frame: Frame) =>
        isLast(frame) || breaksAt(frame, breakpoints());
      let frame = isLast(this.view.frame) ? FIRST_FRAME : this.view.frame;
      for (;;) {
        const steps = Math.ceil(perSecond() / REDRAWS_PER_SECOND);
        for (let step = 0; step < steps; step++) {
          frame = await timeline.frame(frame.number + 1);
          if (stopsAt(frame)) break;
        }
        show(frame);
        if (stopsAt(frame)) return this.noteBreakpoint(breakpoints());
        await delay((1000 * steps) / perSecond());
        // `show` throws if another command has taken over during the delay. Without that,
        // the loop would ask the timeline for a frame, and could stop that command's job.
        show(frame);
      }
    });
  }

  /** Stays at the moment that is shown. */
  pause(): void {
    this.command = undefined;
    this.activity = "resting";
    this.wanted = this.view.frame.number;
    this.timeline.stopSearching();
    this.onChange();
  }

  stop(): void {
    if (this.activity !== "resting") this.note = (w) => w.stopped;
    this.timeline.stop();
    this.pause();
  }

  private async load(): Promise<void> {
    const { draft, timeline } = this;
    const view = loadingView(draft);
    try {
      Object.assign(view, await this.checker.ask(requestFor("check", draft)));
      view.verdict = "accepted";
      view.frame = await this.firstFrame(view.game).catch(() => FIRST_FRAME);
    } catch (error) {
      if (error instanceof Stopped) throw error;
      view.verdict = error instanceof Refusal ? "rejected" : "failed";
      if (error instanceof Refusal) view.diagnostics = error.diagnostics;
    }
    if (timeline !== this.timeline) throw new Stopped();
    // After a failure, the next command tries again.
    if (view.verdict === "failed") this.loading = undefined;
    this.view = view;
    this.wanted = view.frame.number;
    this.onChange();
  }

  private async firstFrame(game: Game | null): Promise<Frame> {
    const { timeline, start } = this;
    if (start !== "lastMove") return timeline.frame(start);
    return timeline.frame(await this.momentOfMove(game?.moves.length ?? 0));
  }

  private async momentOfMove(untilPlayed: number): Promise<number> {
    if (untilPlayed === 0) return 0;
    return this.timeline.find({ untilPlayed, until: LONGEST_WAY_TO_A_MOVE });
  }

  private async seek(number: number, show: Show): Promise<void> {
    this.wanted = Math.max(number, 0);
    this.onChange();
    show(await this.timeline.frame(number));
  }

  private noteBreakpoint(breakpoints: number[]): void {
    const { frame } = this.view;
    if (frame.ending || !breaksAt(frame, breakpoints)) return;
    this.note = (w) => w.atBreakpoint(frame.position!.line);
  }

  /** Runs a command, and cancels the command that was under way. */
  private async perform(
    activity: Activity,
    body: (show: Show) => Promise<void>,
  ): Promise<void> {
    const command = (this.command = {});
    const show = (frame: Frame) => {
      if (this.command !== command) throw new Stopped();
      if (frame === this.view.frame) return;
      this.view = { ...this.view, frame };
      this.wanted = frame.number;
      this.onChange();
    };
    this.activity = activity;
    this.note = undefined;
    this.onChange();
    try {
      await this.ready();
      if (this.command !== command) return;
      this.timeline.stopSearching();
      if (this.view.verdict === "accepted") await body(show);
    } catch (error) {
      if (this.command === command && !(error instanceof Stopped)) {
        this.note = (w) => w.crashed(causeOf(error));
      }
    }
    if (this.command !== command) return;
    this.pause();
    if (this.view.verdict === "accepted") void this.measure();
  }
}

function loadingView(draft: Draft): View {
  const frame = FIRST_FRAME;
  return { draft, verdict: "loading", diagnostics: [], game: null, frame };
}

function breaksAt({ entersLine, position }: Frame, lines: number[]): boolean {
  return entersLine && position !== null && lines.includes(position.line);
}

function delay(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
