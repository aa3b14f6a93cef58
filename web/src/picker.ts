// Writing by playing: a tap on a piece and one on a square add that move to the
// program.
//
// The library lists the legal moves and tries each, so the page knows neither the
// rules nor the machine. A move after the last one is an edit like any other. A move
// from an earlier position begins another program, so that no written move is lost.

import {
  type Board,
  isSameSpot,
  picture,
  type Spot,
  type Target,
} from "./board.js";
import type { Workspace } from "./workspace.js";
import { button, byId, fill, html, onPress, setAvailable } from "./dom.js";
import { requestFor } from "./draft.js";
import { briefOf, meaningOfMove, outcomeOfChoice } from "./explain.js";
import { Library, Stopped } from "./library.js";
import { RUN_LIMITS } from "./limits.js";
import { causeOf } from "./messages.js";
import { indexOf, instructionAt } from "./positions.js";
import type { Choice, Choices } from "./protocol.js";
import { isSameSquare } from "./diagram.js";
import type { View } from "./session.js";
import { withPlayerMarks } from "./player-marks.js";
import { isPositionUnknown } from "./game-panel.js";
import { words } from "./words.js";

const MOVES_IN_A_LINE = 4;

const PROMOTED: Record<string, string> = {
  歩: "と",
  香: "杏",
  桂: "圭",
  銀: "全",
  角: "馬",
  飛: "龍",
};

/**
 * A piece that has been tapped, the view that it was tapped in, and all the legal moves
 * there.
 */
interface Selection {
  view: View;
  spot: Spot;
  legal: Choices;
}

export class MovePicker {
  private readonly library = new Library();
  private selection: Selection | undefined;
  /** Taps may come faster than answers, so each waits for the one before. */
  private taps = Promise.resolve();

  constructor(
    private readonly workspace: Workspace,
    private readonly board: Board,
  ) {
    board.onTap = (spot) => this.enqueue(() => this.tap(spot));
    onPress("undo-move", () => this.enqueue(() => this.takeBack()));
    addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.select(undefined);
    });
    byId("promotion-dialog").addEventListener("close", () => board.focus());
  }

  draw(): void {
    const { view, isCurrent } = this.workspace.session;
    if (this.selection?.view !== view || !isCurrent) this.selection = undefined;
    const { selection, choices } = this;
    const list = byId("choices");
    if (!selection && list.contains(document.activeElement)) this.board.focus();
    list.hidden = !selection;
    fill(list, choices, () => choices.map((choice) => this.item(choice)));
    list.dataset["empty"] = words.cannotMove;
    const targets = choices.map((choice) => this.targetOf(choice));
    this.board.choose(selection?.spot, targets);
    setAvailable(byId("undo-move"), canTakeBack(view));
  }

  /** The moves of the piece that has been tapped. */
  private get choices(): Choice[] {
    if (!this.selection) return [];
    const { spot, legal } = this.selection;
    return legal.choices.filter(({ from, piece }) =>
      "file" in spot ? isSameSquare(from, spot) : !from && piece === spot.face,
    );
  }

  private enqueue(action: () => Promise<void> | void): void {
    const { session, notice } = this.workspace;
    this.taps = this.taps
      .then(() => session.settled())
      .then(action)
      .then(() => session.ready())
      .catch((error: unknown) => {
        if (error instanceof Stopped) return;
        notice.show((w) => w.failed(causeOf(error)));
      });
  }

  private select(selection: Selection | undefined): void {
    this.selection = selection;
    this.draw();
  }

  private async tap(spot: Spot): Promise<void> {
    const { session } = this.workspace;
    const [first, ...others] = this.choices.filter(({ to }) =>
      isSameSpot(to, spot),
    );
    if (first) {
      const second = others.find((other) => other.promotes !== first.promotes);
      return second
        ? this.askAboutPromotion([first, second])
        : this.play(first);
    }

    if (session.activity === "playing") session.pause();
    const { view } = session;
    const isAgain = isSameSpot(spot, this.selection?.spot);
    if (isAgain || isPositionUnknown(view) || !this.board.isToMove(spot)) {
      return this.select(undefined);
    }
    const legal = this.selection?.legal ?? (await this.legalMovesIn(view));
    this.select({ view, spot, legal });
    // After a piece in hand is chosen, move the focus to a square that it can be dropped
    // on.
    if (!("file" in spot)) this.board.focus(this.choices[0]?.to);
  }

  private legalMovesIn({ draft, game, frame }: View): Promise<Choices> {
    const next = game?.moves[frame.played] ?? game?.foul;
    // Cut a ModanShogi text just before its next move. A variation then keeps the
    // comments and labels up to there, which it would lose if the library rewrote the
    // game.
    const source =
      next && draft.extension === "modan"
        ? draft.source.slice(0, indexOf(draft.source, next.position))
        : draft.source;
    return this.library.ask({
      ...requestFor("choices", { ...draft, source }),
      limits: RUN_LIMITS,
      played: frame.played,
    });
  }

  private askAboutPromotion(pair: Choice[]): void {
    const dialog = byId<HTMLDialogElement>("promotion-dialog");
    const options = pair
      .sort((a, b) => Number(b.promotes) - Number(a.promotes))
      .map((choice) => {
        const { promotes, piece } = choice;
        const face = promotes ? PROMOTED[piece]! : piece;
        const pick = () => {
          dialog.close();
          this.enqueue(() => this.play(choice));
        };
        const shown = picture({ side: "black", face });
        shown.ariaHidden = "true";
        const name = promotes ? words.promote : words.doNotPromote;
        return button("", pick, shown, name);
      });
    byId("promotion-options").replaceChildren(...options);
    dialog.showModal();
  }

  private async play({ notation, to }: Choice): Promise<void> {
    if (!this.selection) return;
    const { workspace } = this;
    const { view, legal } = this.selection;
    const { draft, game, frame } = view;
    if (byId("choices").contains(document.activeElement)) this.board.focus(to);
    // If this is the game's next move anyway, just go on to it.
    if (game?.moves[frame.played]?.notation === notation) {
      return workspace.session.goToMove(frame.played + 1);
    }
    const kept = legal.source.trimEnd();
    const insert = separatorAfter(kept) + notation;
    if (draft.extension === "modan" && legal.source === draft.source) {
      workspace.form.editor.change({ from: kept.length, insert });
    } else {
      const variation = { ...draft, extension: "modan", source: kept + insert };
      workspace.branch(variation, "lastMove", "variation");
    }
  }

  /** Deletes the game's last move from the text, and nothing else. */
  private takeBack(): void {
    const { view } = this.workspace.session;
    if (!canTakeBack(view)) return;
    const { source } = view.draft;
    const last = view.game!.moves.at(-1)!;
    const { from, to } = instructionAt(view.draft, last.position);
    // If the move ends its line, delete the white space before it too. Elsewhere, that
    // could join the text before the move to the text after it.
    const endsLine = to === source.length || source[to] === "\n";
    const start = endsLine ? source.slice(0, from).trimEnd().length : from;
    this.workspace.form.editor.change({ from: start, to });
  }

  private item(choice: Choice): HTMLElement {
    const element = button(
      "",
      () => this.enqueue(() => this.play(choice)),
      html("span", "notation", ...withPlayerMarks(choice.notation)),
      html("span", "outcome", outcomeOfChoice(choice)),
      html("span", "hint", this.meaningOf(choice)),
    );
    return html("li", "", element);
  }

  private targetOf(choice: Choice): Target {
    const description = `${this.meaningOf(choice)} ${outcomeOfChoice(choice)}`;
    return { ...choice.to, brief: briefOf(choice), description };
  }

  private meaningOf({ piece, to }: Choice): string {
    const fails = this.selection?.legal.fails;
    return fails ? words.willNotRun : meaningOfMove(piece, to);
  }
}

function canTakeBack({ draft, game }: View): boolean {
  const hasMoves = game !== null && game.moves.length > 0;
  return draft.extension === "modan" && hasMoves && !game.foul;
}

/**
 * What to put between a text and a new move. The move joins the last line if that line
 * has only moves, and room for another.
 */
function separatorAfter(text: string): string {
  if (!text) return "";
  const written = text.slice(text.lastIndexOf("\n") + 1).split(/ +/);
  const hasRoom =
    written.length < MOVES_IN_A_LINE &&
    written.every((word) => /^[▲△]/.test(word));
  return hasRoom ? " " : "\n";
}
