// The game at the moment that is shown: its board, whose turn it is, and whether it
// is legal.

import { Board } from "./board.js";
import { byId, copy, fill, onPress, setText } from "./dom.js";
import { placeButton } from "./messages.js";
import { writtenAt } from "./places.js";
import type { Game, GamePosition, Position } from "./protocol.js";
import { EMPTY_SCENE, fromSfen, type Scene, withLoneMove } from "./scene.js";
import type { View } from "./session.js";
import { withMoves } from "./sides.js";
import { reword, words } from "./words.js";

export class Table {
  readonly board = new Board();

  constructor(private readonly goTo: (position: Position) => void) {
    onPress("copy-sfen", () => void copySfen());
  }

  draw(view: View): void {
    const { game, verdict } = view;
    const position = isLoose(view) ? undefined : positionOf(view);
    this.board.draw(isLoose(view) ? looseScene(view) : sceneOf(view));
    byId("game").classList.toggle("loose", !position);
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

/** Whether the run has left the rules behind, so that only its move is known. */
export function isLoose({ game, frame }: View): boolean {
  if (frame.event === "untraced") return true;
  const [at, foul] = [frame.position, game?.foul?.position];
  if (!at || !foul) return game === null;
  return (at.line - foul.line || at.column - foul.column) >= 0;
}

function positionOf({ game, frame }: View): GamePosition | undefined {
  return game?.moves[frame.played - 1]?.after ?? game?.start;
}

function sceneOf(view: View): Scene {
  const position = positionOf(view);
  if (!position) return EMPTY_SCENE;
  const last = view.game?.moves[view.frame.played - 1];
  const scene = fromSfen(position.sfen);
  return last ? { ...scene, from: last.from, to: last.to } : scene;
}

/** The run's move, over the last position that was reached by the rules. */
function looseScene(view: View): Scene {
  const { draft, frame } = view;
  const { pieces, hands } = sceneOf(view);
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
