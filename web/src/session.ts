// Checks, runs and steps through the program in the form, and shows the results.

import { byId, onPress, setAvailable } from "./dom.js";
import type { Mark } from "./editor.js";
import type { Form } from "./form.js";
import { Library, Refusal, Stopped } from "./library.js";
import { RUN_LIMITS } from "./limits.js";
import { MachinePanel } from "./machine.js";
import {
  drawProblems,
  drawStatus,
  NO_STATUS,
  type Status,
  statusOfEnding,
  statusOfError,
} from "./messages.js";
import { Player } from "./player.js";
import type { Diagnostic, Ending, Game, Position } from "./protocol.js";
import { type Moment, Timeline } from "./timeline.js";
import { Transcript } from "./transcript.js";
import { words } from "./words.js";

/** The source is checked once typing has paused for this many milliseconds. */
const CHECK_DELAY = 200;
/** In steps a second, for each notch of the slider. */
const SPEEDS = [1, 2, 4, 8, 15, 30, 120, 1200];

export class Session {
  private readonly checker = new Library();
  private readonly runner = new Library();
  private readonly panel = new MachinePanel();
  private readonly output = new Transcript(byId("output"));
  private readonly log = new Transcript(byId("log"));
  private readonly speed = byId<HTMLInputElement>("speed");
  private checkTimer: ReturnType<typeof setTimeout> | undefined;

  private diagnostics: Diagnostic[] = [];
  private game: Game | null = null;
  private status = NO_STATUS;
  private ending: Ending | null = null;
  /** Counts the runs, so that a late word from an old one is known as such. */
  private generation = 0;
  /** These two exist while the program is being watched. */
  private player: Player | undefined;
  private moment: Moment | undefined;

  constructor(private readonly form: Form) {
    onPress("run", () => void this.run());
    onPress("stop", () => this.stop());
    onPress("rewind", () => this.watch((player) => player.rewind()));
    onPress("back", () => this.watch((player) => player.move(-1)));
    onPress("step", () => this.watch((player) => player.move(1)));
    onPress("play", () => this.playOrPause());
    this.speed.max = String(SPEEDS.length - 1);
    this.speed.addEventListener("input", () => this.draw());
  }

  /** Forgets all that came from the old text, and checks the new one soon. */
  restart(): void {
    this.reset(NO_STATUS);
    this.checker.stop();
    this.form.editor.mark([]);
    clearTimeout(this.checkTimer);
    this.checkTimer = setTimeout(() => void this.check(), CHECK_DELAY);
    this.drawControls();
    this.drawMachine();
  }

  async run(): Promise<void> {
    this.reset({ tone: "busy", message: (w) => w.running });
    this.draw();
    const { generation } = this;
    const request = { ...this.form.request("run"), limits: RUN_LIMITS };
    try {
      const ending = await this.runner.ask(request, (notice) => {
        if (notice.kind === "output") this.output.append(notice.bytes);
        if (notice.kind === "log") this.log.append(notice.bytes);
      });
      this.ending = ending;
      this.status = statusOfEnding(ending);
    } catch (error) {
      if (generation !== this.generation) return;
      this.status = statusOfError(error);
    }
    this.output.finish();
    this.log.finish();
    this.draw();
  }

  playOrPause(): void {
    this.watch((player) => (player.isPlaying ? player.pause() : player.play()));
  }

  draw(): void {
    this.drawControls();
    this.drawMachine();
    this.form.editor.mark(this.marks());
  }

  drawProblems(): void {
    drawProblems(this.diagnostics, (at) => this.form.editor.placeCaret(at));
  }

  private reset(status: Status): void {
    this.generation++;
    this.player?.close();
    this.runner.stop();
    this.player = undefined;
    this.moment = undefined;
    this.ending = null;
    this.status = status;
    this.output.clear();
    this.log.clear();
  }

  private async check(): Promise<void> {
    try {
      const answer = await this.checker.ask(this.form.request("check"));
      this.diagnostics = answer.diagnostics;
      this.game = answer.game;
    } catch (error) {
      if (error instanceof Stopped) return;
      this.game = null;
      this.diagnostics = error instanceof Refusal ? error.diagnostics : [];
      if (!(error instanceof Refusal)) this.status = statusOfError(error);
    }
    this.drawProblems();
    this.draw();
  }

  private stop(): void {
    this.player?.pause();
    this.runner.stop();
    this.draw();
  }

  private watch(command: (player: Player) => void): void {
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
    const shown = this.moment?.output.length ?? 0;
    const wentBack = moment.output.length < shown;
    if (wentBack) this.output.clear();
    this.output.append(moment.output.subarray(wentBack ? 0 : shown));
    this.moment = moment;
    this.ending = moment.ending;
    this.status = moment.ending ? statusOfEnding(moment.ending) : NO_STATUS;
    this.draw();
  }

  private get stepsPerSecond(): number {
    return SPEEDS[this.speed.valueAsNumber] ?? 1;
  }

  private drawControls(): void {
    const isPlaying = this.player?.isPlaying ?? false;
    const hasBegun = (this.moment?.count ?? 0) > 0;
    setAvailable(byId("back"), hasBegun);
    setAvailable(byId("rewind"), hasBegun);
    setAvailable(byId("step"), !this.moment?.ending);
    byId("play").classList.toggle("playing", isPlaying);
    byId("play-word").textContent = isPlaying ? words.pause : words.play;
    byId("instruction").ariaLive = isPlaying ? "off" : "polite";
    this.speed.ariaValueText = words.perSecond(this.stepsPerSecond);
    byId("speed-value").textContent = this.speed.ariaValueText;
    byId("brainfuck-options").hidden =
      this.form.notation.machine !== "brainfuck";
    drawStatus(byId("status"), this.status);
  }

  private drawMachine(): void {
    const position = this.moment?.step?.position;
    this.panel.draw({
      machine: this.form.notation.machine,
      game: this.game,
      moment: this.moment,
      written: position ? this.instructionAt(position) : "",
    });
  }

  private instructionAt(position: Position): string {
    const rest = this.form.editor.textFrom(position);
    return this.form.notation.instruction.exec(rest)?.[0] ?? "";
  }

  private marks(): Mark[] {
    const marks: Mark[] = [];
    const markInstruction = (
      kind: Mark["kind"],
      position?: Position | null,
    ) => {
      if (!position) return;
      const { line, column } = position;
      const length = Array.from(this.instructionAt(position)).length;
      marks.push({ kind, line, columns: [column, column + length] });
    };
    if (this.ending && "position" in this.ending) {
      markInstruction("error", this.ending.position);
    }
    markInstruction("current", this.moment?.step?.position);
    for (const { severity, start, end } of this.diagnostics) {
      if (!start || !end) continue;
      const last = end.line === start.line ? end.column : Infinity;
      const columns: Mark["columns"] = [
        start.column,
        Math.max(last, start.column + 1),
      ];
      marks.push({ kind: severity, line: start.line, columns });
    }
    return marks;
  }
}
