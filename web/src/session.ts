// The one place on the timeline that the page shows, and the commands that move it.
//
// Every panel is drawn from `Session.view` and from nothing else. A view is replaced
// whole, so two panels cannot show different moments, or different programs.

import { type Draft, EMPTY_DRAFT, requestFor } from "./draft.js";
import { Library, Refusal, Stopped } from "./library.js";
import { causeOf } from "./messages.js";
import type { Diagnostic, Game } from "./protocol.js";
import { FIRST_FRAME, type Frame, Timeline } from "./timeline.js";
import type { Message } from "./words.js";

/** What is typed is checked once typing has paused for this many milliseconds. */
const CHECK_DELAY = 150;
/** A move that the run has not passed after so many moments is not waited for. */
const LONGEST_WAY_TO_A_MOVE = 100_000;
/** Faster than this, Play takes several steps for each picture. */
const PICTURES_PER_SECOND = 30;

export interface View {
  /** The program that the rest is about. The user may have typed on since. */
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
  /** Why the run is where it is, if that is not plain. The next command clears it. */
  note: Message | undefined;
  /** The moment that is on its way. Presses that come meanwhile add up here. */
  wanted = 0;
  /** Hears of every change to the above. */
  onChange = () => {};

  private readonly checker = new Library();
  private draft = EMPTY_DRAFT;
  private start: Start = 0;
  /** The first view of `draft`, once that has been asked for. */
  private loading: Promise<void> | undefined;
  private seeking = Promise.resolve();
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** The command that is under way. Each new one takes its place. */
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

  /** The old view stays until the new one is ready, so that typing makes no flicker. */
  edit(draft: Draft, start: Start): void {
    const { activity, view } = this;
    const hasBegun = view.frame.number > 0 || activity === "running";
    if (start === 0 && hasBegun) this.note = (w) => w.editedRun;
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

  /** Leaves the run's length unmeasured, so that nothing runs before the user asks. */
  holdBack(): void {
    clearTimeout(this.timer);
  }

  /** Finds out how long the slider should be. */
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

  /** Waits for that, and for the moment that was last asked for. */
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

  /** Goes on by itself, to a breakpoint or the last moment. From that, it starts again. */
  play(perSecond: () => number, breakpoints: () => number[]): Promise<void> {
    return this.perform("playing", async (show) => {
      const { timeline } = this;
      const isLast = ({ number }: Frame) => number === timeline.end?.last;
      const stopsAt = (frame: Frame) =>
        isLast(frame) || breaksAt(frame, breakpoints());
      let frame = isLast(this.view.frame) ? FIRST_FRAME : this.view.frame;
      for (;;) {
        const steps = Math.ceil(perSecond() / PICTURES_PER_SECOND);
        for (let step = 0; step < steps; step++) {
          frame = await timeline.frame(frame.number + 1);
          if (stopsAt(frame)) break;
        }
        show(frame);
        if (stopsAt(frame)) return this.noteBreakpoint(breakpoints());
        await delay((1000 * steps) / perSecond());
        // If another command has taken over, this must not ask for another window.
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

  /** Does a command in the place of the one that is under way. */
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
