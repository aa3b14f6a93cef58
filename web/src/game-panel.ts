// Draws the game at the current moment: the board, whose turn it is, and whether the game
// is legal.

import { Board } from "./board.js";
import { byId, copy, fill, onPress, setText } from "./dom.js";
import { placeButton } from "./messages.js";
import { writtenAt } from "./positions.js";
import type { Game, GamePosition, Position } from "./protocol.js";
import {
  EMPTY_DIAGRAM,
  fromSfen,
  type Diagram,
  withLoneMove,
} from "./diagram.js";
import type { View } from "./session.js";
import { withMoves } from "./player-marks.js";
import { reword, words } from "./words.js";

export class GamePanel {
  readonly board = new Board();

  constructor(private readonly goTo: (position: Position) => void) {
    onPress("copy-sfen", () => void copySfen());
  }

  draw(view: View): void {
    const { game, verdict } = view;
    const position = isPositionUnknown(view) ? undefined : positionOf(view);
    this.board.draw(
      isPositionUnknown(view) ? loneMoveDiagram(view) : diagramOf(view),
    );
    byId("game").classList.toggle("lone-move", !position);
    byId("black-name").textContent = game?.names[0] || words.black;
    byId("white-name").textContent = game?.names[1] || words.white;
    setText(byId("turn"), position ? turnIn(position) : "");
    byId("turn").classList.toggle("check", position?.isCheck ?? false);

    byId("sfen-row").hidden = !position;
    if (byId("sfen").textContent !== position?.sfen) {
      setText(byId("sfen"), position?.sfen ?? "");
      setText(byId("copy-sfen"), words.copy);
    }

    const isLegal = game !== null && !game.foul && game.moves.length > 0;
    byId("downloads").hidden = !isLegal;
    const foul = game?.foul;
    const text = game ? verdictOn(game) : words.verdicts[verdict];
    const legality = byId("legality");
    legality.className = isLegal ? "legal" : foul ? "foul" : "";
    fill(legality, [text, foul?.position], () => [
      ...withMoves(text),
      ...(foul ? [" ", placeButton(foul.position, this.goTo)] : []),
    ]);
  }
}

/**
 * Whether the board cannot show a true position at this moment. That is so from the
 * game's first foul on, in a program that is no game, and in an `untraced` frame.
 */
export function isPositionUnknown({ game, frame }: View): boolean {
  if (frame.event === "untraced") return true;
  const [at, foul] = [frame.position, game?.foul?.position];
  if (!at || !foul) return game === null;
  return (at.line - foul.line || at.column - foul.column) >= 0;
}

function positionOf({ game, frame }: View): GamePosition | undefined {
  return game?.moves[frame.played - 1]?.after ?? game?.start;
}

function diagramOf(view: View): Diagram {
  const position = positionOf(view);
  if (!position) return EMPTY_DIAGRAM;
  const last = view.game?.moves[view.frame.played - 1];
  const diagram = fromSfen(position.sfen);
  return last ? { ...diagram, from: last.from, to: last.to } : diagram;
}

/** The last legal position, with the current move's piece set down on its square. */
function loneMoveDiagram(view: View): Diagram {
  const { draft, frame } = view;
  const { pieces, hands } = diagramOf(view);
  const move = frame.event === "step" && frame.step?.move;
  if (!move) return { pieces, hands };
  const { piece: face, file, rank } = move;
  const written = writtenAt(draft, frame.position);
  // A record that has no marks does not say whose piece this is.
  if (!/^[▲☗▼+△☖▽-]/.test(written)) return { pieces, hands, to: move };
  const side = /^[△☖▽-]/.test(written) ? "white" : "black";
  return withLoneMove({ pieces, hands }, { side, face }, { file, rank });
}

function turnIn({ sfen, isCheck, isMate }: GamePosition): string {
  const isBlack = fromSfen(sfen).toMove === "black";
  const [mover, other] = isBlack
    ? [words.black, words.white]
    : [words.white, words.black];
  if (isMate) return words.mate(other);
  return isCheck ? words.inCheck(mover) : words.toMove(mover);
}

function verdictOn({ firstNumber, moves, foul }: Game): string {
  if (!foul) return moves.length > 0 ? words.legalGame : words.noMoves;
  const rule = reword(foul.rule).message;
  return words.foul(firstNumber + moves.length, foul.text, rule);
}

/** The text is selected too, so that it can be copied by hand if need be. */
async function copySfen(): Promise<void> {
  getSelection()?.selectAllChildren(byId("sfen"));
  const isCopied = await copy(byId("sfen").textContent);
  if (isCopied) setText(byId("copy-sfen"), words.copied);
}
