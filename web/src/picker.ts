// Writing by playing: a tap on a piece and one on a square add that move to the
// program.
//
// The library lists the legal moves and tries each, so the page knows neither the
// rules nor the machine. A move from an earlier position begins another line of
// play, and the old one stays among the recent programs.

import { isSameSpot, picture, type Spot, type Target } from "./board.js";
import type { Desk } from "./desk.js";
import { button, byId, html, onPress } from "./dom.js";
import { briefOf, meaningOfMove, outcomeOfChoice } from "./explain.js";
import { Library, Stopped } from "./library.js";
import { RUN_LIMITS } from "./limits.js";
import { causeOf } from "./messages.js";
import type { Choice, Choices } from "./protocol.js";
import type { Replay } from "./replay.js";
import { isSameSquare } from "./scene.js";
import { withSides } from "./sides.js";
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

export class MovePicker {
  private readonly library = new Library();
  private readonly replay: Replay;
  /** The moves of the position on the board, once a tap has asked for them. */
  private legal: Choices | undefined;
  private chosen: Spot | undefined;
  /** Taps may come faster than answers, so each waits for the one before. */
  private taps = Promise.resolve();

  constructor(private readonly desk: Desk) {
    this.replay = desk.session.replay;
    this.replay.onNewPosition = () => this.reset();
    this.replay.board.onTap = (spot) => this.enqueue(() => this.tap(spot));
    onPress("undo-move", () => this.enqueue(() => this.undo()));
    addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.chosen) this.choose(undefined);
    });
  }

  /** Forgets the moves, since the program or the position is another. */
  reset(): void {
    this.library.stop();
    this.legal = undefined;
    this.choose(undefined);
  }

  draw(): void {
    const { chosen, choices } = this;
    this.replay.board.choose(chosen, choices.map(targetOf));
    const items = choices.map((choice) => this.item(choice));
    if (chosen && items.length === 0) {
      items.push(html("li", "hint", words.cannotMove));
    }
    byId("choices").replaceChildren(...items);
    byId("choices").hidden = !chosen;
  }

  /** The moves of the chosen piece. */
  private get choices(): Choice[] {
    const { chosen } = this;
    if (!chosen) return [];
    const isOfChosen = ({ from, piece }: Choice) =>
      "file" in chosen
        ? isSameSquare(from, chosen)
        : !from && piece === chosen.face;
    return this.legal?.choices.filter(isOfChosen) ?? [];
  }

  private enqueue(action: () => Promise<void> | void): void {
    this.taps = this.taps
      .then(() => this.desk.session.checked())
      .then(action)
      .catch((error: unknown) => {
        if (error instanceof Stopped) return;
        this.desk.notice.show((w) => w.failed(causeOf(error)));
      });
  }

  private choose(spot: Spot | undefined): void {
    if (!spot && !this.chosen) return;
    this.chosen = spot;
    this.draw();
  }

  private async tap(spot: Spot): Promise<void> {
    const { replay } = this;
    if (!replay.game) return;
    const [first, ...others] = this.choices.filter(({ to }) =>
      isSameSpot(to, spot),
    );
    if (first) {
      const second = others.find((other) => other.promotes !== first.promotes);
      return second
        ? this.askAboutPromotion([first, second])
        : this.play(first);
    }

    if (replay.isLoose || this.desk.session.isPlaying)
      replay.seek(replay.played);
    if (isSameSpot(spot, this.chosen) || !replay.board.isToMove(spot)) {
      return this.choose(undefined);
    }
    this.legal ??= await this.library.ask({
      ...this.desk.form.request("choices"),
      limits: RUN_LIMITS,
      played: replay.played,
    });
    this.choose(spot);
    // From a hand, the keyboard goes on where the piece can be dropped.
    if (!("file" in spot)) replay.board.focus(this.choices[0]?.to);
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
          this.play(choice);
        };
        const shown = picture({ side: "black", face });
        shown.ariaHidden = "true";
        const name = promotes ? words.promote : words.doNotPromote;
        return button("", pick, shown, name);
      });
    byId("promotion-options").replaceChildren(...options);
    dialog.showModal();
  }

  private play(choice: Choice): void {
    if (!this.legal) return;
    const { source, count } = this.legal;
    const dropsText = source !== this.desk.form.draft.source;
    const hadFocus = byId("choices").contains(document.activeElement);
    this.desk.rewrite(withMove(source, choice.notation), dropsText);
    if (hadFocus) this.replay.board.focus(choice.to);
    if (count !== null) this.desk.session.showStep(count + 1);
  }

  /** Takes back the move that led to the position on the board. */
  private async undo(): Promise<void> {
    const { form } = this.desk;
    const { lastMove, played } = this.replay;
    if (!lastMove) return;
    const { text } = form.editor;
    const start = form.editor.indexOf(lastMove.position);
    const isAtEnd = text.slice(start).trim() === lastMove.notation;
    if (isAtEnd && form.notation.extension === "modan") {
      return this.desk.rewrite(text.slice(0, start).trimEnd(), false);
    }
    const { source } = await this.library.ask({
      ...form.request("choices"),
      limits: RUN_LIMITS,
      played: played - 1,
    });
    this.desk.rewrite(source, true);
  }

  private item(choice: Choice): HTMLElement {
    const element = button(
      "",
      () => this.play(choice),
      html("span", "notation", ...withSides(choice.notation)),
      html("span", "outcome", outcomeOfChoice(choice)),
      html("span", "hint", meaningOfMove(choice.piece, choice.to)),
    );
    return html("li", "", element);
  }
}

function targetOf(choice: Choice): Target {
  const meaning = meaningOfMove(choice.piece, choice.to);
  const description = `${meaning} ${outcomeOfChoice(choice)}`;
  return { ...choice.to, brief: briefOf(choice), description };
}

/** The move joins the last line if that has a few moves and nothing else. */
function withMove(source: string, notation: string): string {
  const text = source.trimEnd();
  if (!text) return notation;
  const parts = text.slice(text.lastIndexOf("\n") + 1).split(/ +/);
  const hasRoom =
    parts.length < MOVES_IN_A_LINE && parts.every((part) => /^[▲△]/.test(part));
  return `${text}${hasRoom ? " " : "\n"}${notation}`;
}
