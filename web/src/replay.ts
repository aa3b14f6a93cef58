// The game's own timeline: which position is on the board, and whether the game
// is legal.
//
// A real game, run as a program, mostly stops at its first rook or bishop, which
// jumps to a label that is not there. So the board does not depend on the run. It
// follows the run while that is stepped, and its own buttons go to any position.

import { Board } from "./board.js";
import { byId, copy, onPress, setAvailable, setText } from "./dom.js";
import { placeButton } from "./messages.js";
import type { Game, GameMove, Position } from "./protocol.js";
import { EMPTY_SCENE, fromSfen, type Scene, withLoneMove } from "./scene.js";
import { withMoves } from "./sides.js";
import type { Moment } from "./timeline.js";
import { words } from "./words.js";

/** What is known of the source as a game. It is `none` if it cannot be one. */
export type Judgement = Game | "loading" | "failed" | "rejected" | "none";

/** The run, as far as the board cares. */
export interface RunView {
  moment: Moment | undefined;
  /** Its last instruction, as the source has it. */
  written: string;
}

export class Replay {
  readonly board = new Board();
  judgement: Judgement = "loading";
  /** How many moves have been played, unless the board follows the run. */
  cursor: number | "run" = 0;
  /** Hears when the board shows another position. */
  onNewPosition = () => {};

  private readonly slider = byId<HTMLInputElement>("move-slider");
  private run: RunView = { moment: undefined, written: "" };
  private shown = "";

  constructor(
    private readonly onSeek: () => void,
    private readonly goTo: (position: Position) => void,
  ) {
    onPress("first-position", () => this.seek(0));
    onPress("previous-position", () => this.seek(this.played - 1));
    onPress("next-position", () => this.seek(this.played + 1));
    onPress("last-position", () => this.seek(Infinity));
    this.slider.addEventListener("input", () =>
      this.seek(this.slider.valueAsNumber),
    );
    onPress("copy-sfen", () => void this.copySfen());
  }

  get game(): Game | undefined {
    return typeof this.judgement === "object" ? this.judgement : undefined;
  }

  /** How many of the game's moves lead to the position on the board. */
  get played(): number {
    const moves = this.game?.moves ?? [];
    if (this.cursor !== "run") return Math.min(this.cursor, moves.length);
    const { step, ending } = this.run.moment ?? {};
    // The last moves may be no instructions, and so no steps.
    if (ending?.kind === "exit") return moves.length;
    const at =
      ending && "position" in ending ? ending.position : step?.position;
    if (!at) return 0;
    const next = moves.findIndex((move) => isAfter(move.position, at));
    return next < 0 ? moves.length : next;
  }

  get lastMove(): GameMove | undefined {
    return this.game?.moves[this.played - 1];
  }

  /** Whether the run has left the rules behind, so that only its move is known. */
  get isLoose(): boolean {
    const at = this.run.moment?.step?.position;
    if (this.cursor !== "run" || !at) return false;
    const foul = this.game?.foul;
    return foul ? !isAfter(foul.position, at) : this.judgement === "none";
  }

  seek(played: number): void {
    this.cursor = Math.max(played, 0);
    this.onSeek();
  }

  draw(run: RunView): void {
    this.run = run;
    const { game, isLoose } = this;
    const sfen = this.lastMove?.after ?? game?.start ?? "";
    this.board.draw(isLoose ? this.looseScene(sfen) : this.scene(sfen));
    byId("game").classList.toggle("loose", isLoose);
    byId("game").ariaBusy = String(this.judgement === "loading");
    byId("black-name").textContent = game?.names[0] || words.black;
    byId("white-name").textContent = game?.names[1] || words.white;
    this.drawTimeline();
    this.drawVerdict();

    const shown = isLoose ? "" : sfen;
    byId("sfen-row").hidden = !shown;
    setText(byId("sfen"), shown);
    setText(byId("copy-sfen"), words.copy);
    if (shown === this.shown) return;
    this.shown = shown;
    this.onNewPosition();
  }

  private scene(sfen: string): Scene {
    if (!sfen) return EMPTY_SCENE;
    const last = this.lastMove;
    return { ...fromSfen(sfen), ...(last && { from: last.from, to: last.to }) };
  }

  /** The run's move, over the last position that was reached by the rules. */
  private looseScene(sfen: string): Scene {
    const { moment, written } = this.run;
    const scene = this.played > 0 ? fromSfen(sfen) : EMPTY_SCENE;
    if (!moment?.step?.move) return scene;
    const { piece, file, rank } = moment.step.move;
    const isMarked = /^[▲☗▼+△☖▽-]/.test(written);
    // A record that has no marks does not say whose piece this is.
    if (!isMarked && this.game) return { ...scene, to: { file, rank } };
    // In mnemonics, the players take turns.
    const isWhite = isMarked ? /^[△☖▽-]/.test(written) : moment.count % 2 === 0;
    const side = isWhite ? "white" : "black";
    return withLoneMove(scene, { side, face: piece }, { file, rank });
  }

  private drawTimeline(): void {
    const { played, isLoose } = this;
    const total = this.game?.moves.length ?? 0;
    const hasGame = this.game !== undefined;
    setAvailable(byId("first-position"), hasGame && (played > 0 || isLoose));
    setAvailable(byId("previous-position"), played > 0);
    setAvailable(byId("next-position"), played < total);
    setAvailable(byId("last-position"), hasGame);
    setAvailable(byId("undo-move"), played > 0);
    this.slider.max = String(total);
    this.slider.value = String(played);
    this.slider.disabled = total === 0;
    const notation = this.lastMove?.notation ?? "";
    this.slider.ariaValueText = `${words.moveOf(played, total)} ${notation}`;
    byId("move-number").textContent = `${played}/${total}`;
  }

  private drawVerdict(): void {
    const { judgement, game } = this;
    const isLegal = game !== undefined && !game.foul && game.moves.length > 0;
    const verdict = byId("legality");
    verdict.className = isLegal ? "legal" : game?.foul ? "foul" : "";
    byId("download").hidden = !isLegal;

    const text =
      typeof judgement === "object"
        ? verdictOn(judgement)
        : words.verdicts[judgement];
    const foul = game?.foul;
    const content = JSON.stringify([text, foul?.position]);
    if (verdict.dataset["content"] === content) return;
    verdict.dataset["content"] = content;
    verdict.replaceChildren(...withMoves(text));
    if (foul) verdict.append(" ", placeButton(foul.position, this.goTo));
  }

  /** The text is selected too, so that it can be copied by hand if need be. */
  private async copySfen(): Promise<void> {
    getSelection()?.selectAllChildren(byId("sfen"));
    if (await copy(this.shown)) setText(byId("copy-sfen"), words.copied);
  }
}

function verdictOn({ firstNumber, moves, foul }: Game): string {
  if (!foul) return moves.length > 0 ? words.legalGame : words.noMoves;
  const rule = words.rules[foul.rule] ?? words.someRule;
  return words.foul(firstNumber + moves.length, foul.text, rule);
}

function isAfter(a: Position, b: Position): boolean {
  return (a.line - b.line || a.column - b.column) > 0;
}
