// Checks, runs and steps through the program in the form, and shows the results.

import { byId, onPress, setAvailable, setText } from "./dom.js";
import type { Mark } from "./editor.js";
import { reasonForSilence } from "./explain.js";
import type { Form } from "./form.js";
import { Library, Refusal, Stopped } from "./library.js";
import { RUN_LIMITS } from "./limits.js";
import { drawMachine } from "./machine.js";
import {
  drawProblems,
  drawStatus,
  NO_STATUS,
  type Status,
  statusOfEnding,
  statusOfError,
} from "./messages.js";
import { Player } from "./player.js";
import type { Diagnostic, Ending, Position } from "./protocol.js";
import { Replay } from "./replay.js";
import { type Moment, Timeline } from "./timeline.js";
import { Transcript } from "./transcript.js";
import { words } from "./words.js";

/** The source is checked once typing has paused for this many milliseconds. */
const CHECK_DELAY = 200;
/** The end of a run is told with its final state, if that takes no longer. */
const FINAL_STATE_DELAY = 1000;
/** In steps a second, for each notch of the slider. */
const SPEEDS = [1, 2, 4, 8, 15, 30, 120, 1200];

export class Session {
  private readonly goTo = (at: Position) => this.form.editor.placeCaret(at);
  readonly replay = new Replay(() => this.followBoard(), this.goTo);
  private readonly checker = new Library();
  private readonly runner = new Library();
  private readonly output = new Transcript(byId("output"));
  private readonly log = new Transcript(byId("log"));
  private readonly speed = byId<HTMLInputElement>("speed");

  private checkTimer: ReturnType<typeof setTimeout> | undefined;
  /** The check of the text as it is now, once that has begun. */
  private checking: Promise<void> | undefined;
  /** Whether the diagnostics and the game are still those of an earlier text. */
  private isStale = true;
  private diagnostics: Diagnostic[] = [];

  private status = NO_STATUS;
  private ending: Ending | null = null;
  /** Counts the runs, so that a late word from an old one is known as such. */
  private generation = 0;
  private hasRun = false;
  /** It exists while the program is being stepped through. */
  private player: Player | undefined;
  private moment: Moment | undefined;

  constructor(private readonly form: Form) {
    onPress("run", () => void this.run());
    onPress("stop", () => this.stop());
    onPress("rewind", () => this.showStep(0));
    onPress("back", () => this.back());
    onPress("step", () => {
      this.watch((player) => player.move(1));
      this.bringIntoView();
    });
    onPress("play", () => this.playOrPause());
    this.speed.max = String(SPEEDS.length - 1);
    this.speed.addEventListener("input", () => this.drawControls());
  }

  get isPlaying(): boolean {
    return this.player?.isPlaying ?? false;
  }

  /** Forgets all that came from the old program, and checks the new one. */
  restart(): void {
    this.diagnostics = [];
    this.replay.judgement = "loading";
    this.edited("start");
    void this.checked();
  }

  /**
   * Forgets the run, and checks the text soon. Until then the old game stays on
   * the board, so that typing does not make it flicker.
   */
  edited(board: "start" | "end" | "same"): void {
    const cursors = { start: 0, end: Infinity, same: this.replay.played };
    this.reset(NO_STATUS);
    this.replay.cursor = cursors[board];
    this.checker.stop();
    this.checking = undefined;
    this.isStale = true;
    clearTimeout(this.checkTimer);
    this.checkTimer = setTimeout(() => void this.checked(), CHECK_DELAY);
    this.draw();
  }

  /** Waits until the text has been checked, and has that done now if need be. */
  checked(): Promise<void> {
    return (this.checking ??= this.check());
  }

  async run(): Promise<void> {
    this.reset({ tone: "busy", message: (w) => w.running });
    this.hasRun = true;
    void this.checked();
    this.draw();
    this.bringIntoView();
    const { generation } = this;
    const request = { ...this.form.request("run"), limits: RUN_LIMITS };
    let ending: Ending | null = null;
    let status: Status;
    try {
      ending = await this.runner.ask(request, (notice) => {
        if (notice.kind === "output") this.output.append(notice.bytes);
        if (notice.kind === "log") this.log.append(notice.bytes);
      });
      status = statusOfEnding(ending);
      // A recording would not stop where the output or the log was full.
      if (ending.kind !== "outputLimit") {
        const shown = this.showFinalState(new Timeline(this.runner, request));
        await Promise.race([shown, delay(FINAL_STATE_DELAY)]);
      }
    } catch (error) {
      status = statusOfError(error);
    }
    if (generation !== this.generation) return;
    this.ending = ending;
    this.status = status;
    this.output.finish();
    this.log.finish();
    this.draw();
    this.revealInstruction();
    // Either takes room, and may have pushed the output out of view.
    if (this.output.isPicture || this.faults().length > 0) this.bringIntoView();
  }

  playOrPause(): void {
    this.watch((player) => (player.isPlaying ? player.pause() : player.play()));
    this.bringIntoView();
  }

  /** Shows the run after so many steps. */
  showStep(count: number): void {
    this.watch((player) => player.goTo(count));
  }

  /** On a small screen, scrolls to what moves. What comes last matters most. */
  bringIntoView(): void {
    for (const id of ["now", "game", "output-side", "lesson"]) {
      byId(id).scrollIntoView({ block: "nearest" });
    }
  }

  draw(): void {
    const { machine } = this.form.notation;
    const { moment } = this;
    const position = moment?.step?.position;
    const written = position ? this.instructionAt(position) : "";
    const isUnknown = this.hasRun && !moment;
    this.drawControls();
    this.replay.draw({ moment, written });
    const { cursor, lastMove, played } = this.replay;
    const move = cursor === "run" ? undefined : lastMove;
    const earlier = (this.replay.game?.firstNumber ?? 1) - 1;
    const browsed = move && { ...move, number: earlier + played };
    const canPlay = this.replay.game !== undefined;
    drawMachine({ machine, moment, written, isUnknown, browsed, canPlay });
    setText(byId("silence"), moment ? reasonForSilence(moment, machine) : "");
    drawProblems([...this.faults(), ...this.diagnostics], this.goTo);
    this.form.editor.mark(this.marks());
  }

  private reset(status: Status): void {
    this.generation++;
    this.player?.close();
    this.runner.stop();
    if (this.replay.cursor === "run") this.replay.cursor = this.replay.played;
    this.player = undefined;
    this.moment = undefined;
    this.ending = null;
    this.hasRun = false;
    this.status = status;
    this.output.clear();
    this.log.clear();
  }

  private async check(): Promise<void> {
    if (this.replay.judgement === "failed") {
      this.replay.judgement = "loading";
      if (this.status.tone === "bad") this.status = NO_STATUS;
    }
    try {
      const answer = await this.checker.ask(this.form.request("check"));
      this.diagnostics = answer.diagnostics;
      this.replay.judgement = answer.game ?? "none";
    } catch (error) {
      if (error instanceof Stopped) return;
      const isRefused = error instanceof Refusal;
      this.diagnostics = isRefused ? error.diagnostics : [];
      this.replay.judgement = isRefused ? "rejected" : "failed";
      if (!isRefused) {
        this.status = statusOfError(error);
        // The next run or tap tries again.
        this.checking = undefined;
      }
    }
    this.isStale = false;
    this.draw();
  }

  /** The fast interpreter keeps no steps, so the run is made again, more slowly. */
  private async showFinalState(timeline: Timeline): Promise<void> {
    const { generation } = this;
    const { cursor } = this.replay;
    // If this is stopped or fails, the state is shown as unknown.
    const moment = await timeline.lastMoment().catch(() => {});
    if (!moment || generation !== this.generation) return;
    this.moment = moment;
    // Someone who has begun to look through the game is not interrupted.
    if (this.replay.cursor === cursor) this.replay.cursor = "run";
    this.draw();
  }

  private stop(): void {
    this.player?.pause();
    this.runner.stop();
    this.draw();
  }

  /** After Run there is no player yet, and it starts from the last step. */
  private back(): void {
    if (this.player) this.watch((player) => player.move(-1));
    else this.showStep((this.moment?.count ?? 0) - 1);
  }

  private watch(command: (player: Player) => void): void {
    void this.checked();
    if (!this.player) {
      this.reset(NO_STATUS);
      const run = { ...this.form.request("run"), limits: RUN_LIMITS };
      const audience = {
        show: (moment: Moment) => this.show(moment),
        fail: (error: unknown) => {
          this.status = statusOfError(error);
          this.draw();
        },
      };
      const timeline = new Timeline(this.runner, run);
      this.player = new Player(timeline, audience, () => this.stepsPerSecond);
    }
    command(this.player);
    this.draw();
  }

  private show(moment: Moment): void {
    this.output.show(moment.output);
    this.log.show(moment.log);
    this.moment = moment;
    this.ending = moment.ending;
    this.status = moment.ending ? statusOfEnding(moment.ending) : NO_STATUS;
    this.replay.cursor = "run";
    this.draw();
    this.revealInstruction();
  }

  private followBoard(): void {
    this.player?.pause();
    this.draw();
    const position = this.currentPosition();
    if (position) this.form.editor.reveal(position);
  }

  private revealInstruction(): void {
    const position = this.faults()[0]?.start ?? this.currentPosition();
    if (position) this.form.editor.reveal(position);
  }

  /** Where the instruction or the move is that the board shows. */
  private currentPosition(): Position | null | undefined {
    if (this.replay.cursor === "run") return this.moment?.step?.position;
    return this.isStale ? null : this.replay.lastMove?.position;
  }

  private get stepsPerSecond(): number {
    return SPEEDS[this.speed.valueAsNumber] ?? 1;
  }

  private drawControls(): void {
    const { isPlaying } = this;
    const hasBegun = (this.moment?.count ?? 0) > 0;
    setAvailable(byId("back"), hasBegun);
    setAvailable(byId("rewind"), hasBegun);
    setAvailable(byId("step"), !(this.player && this.moment?.ending));
    byId("play").classList.toggle("playing", isPlaying);
    setText(byId("play-word"), isPlaying ? words.pause : words.play);
    byId("instruction").ariaLive = isPlaying ? "off" : "polite";
    this.speed.ariaValueText = words.perSecond(this.stepsPerSecond);
    byId("speed-value").textContent = this.speed.ariaValueText;
    drawStatus(byId("status"), this.status);
  }

  private instructionAt(position: Position): string {
    const rest = this.form.editor.textFrom(position);
    return this.form.notation.instruction.exec(rest)?.[0] ?? "";
  }

  private endOfInstruction(start: Position): Position {
    const length = Array.from(this.instructionAt(start)).length;
    return { line: start.line, column: start.column + length };
  }

  /** A run-time error, if there is one, in the form of a compile error. */
  private faults(): Diagnostic[] {
    if (!this.ending || !("position" in this.ending)) return [];
    const { message, position: start } = this.ending;
    const end = start && this.endOfInstruction(start);
    return [{ severity: "error", message, help: "", start, end }];
  }

  private marks(): Mark[] {
    const marks: Mark[] = [];
    const add = (kind: Mark["kind"], start: Position, end: Position) => {
      const last = end.line === start.line ? end.column : Infinity;
      const past = Math.max(last, start.column + 1);
      marks.push({ kind, line: start.line, columns: [start.column, past] });
    };
    const addProblems = (problems: Diagnostic[]) => {
      for (const { severity, start, end } of problems) {
        if (start && end) add(severity, start, end);
      }
    };
    addProblems(this.faults());
    const current = this.currentPosition();
    if (current) add("current", current, this.endOfInstruction(current));
    if (!this.isStale) addProblems(this.diagnostics);
    return marks;
  }
}

function delay(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
