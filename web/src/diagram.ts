// A *diagram* is what the board shows: the pieces on it and in hand, and the last move.
// It is a position of the game, or after a foul the last legal position with one piece
// set down on it.

import type { Square } from "./protocol.js";

export type Side = "black" | "white";

export interface Piece {
  side: Side;
  /** The character on its face. */
  face: string;
}

export interface Diagram {
  pieces: (Piece & Square)[];
  hands: (Piece & { count: number })[];
  /** Whose turn it is, if this is a position. */
  toMove?: Side;
  /** The squares of the move that led here. `from` is `null` for a drop. */
  from?: Square | null;
  to?: Square;
}

export const EMPTY_DIAGRAM: Diagram = { pieces: [], hands: [] };

/** SFEN's names for the pieces. A face has room for one character: 成銀 is 全. */
const FACES: Record<string, string> = {
  k: "玉",
  r: "飛",
  b: "角",
  g: "金",
  s: "銀",
  n: "桂",
  l: "香",
  p: "歩",
  "+r": "龍",
  "+b": "馬",
  "+s": "全",
  "+n": "圭",
  "+l": "杏",
  "+p": "と",
};

export function isPromoted(face: string): boolean {
  return "龍馬全圭杏と".includes(face);
}

export function isSameSquare(a?: Square | null, b?: Square | null): boolean {
  return Boolean(a && b && a.file === b.file && a.rank === b.rank);
}

/** Reads a position such as `4k4/9/9/9/9/9/9/9/+P8 b 2Pg 1`. */
export function fromSfen(sfen: string): Diagram {
  const [board = "", turn, hands = ""] = sfen.split(" ");
  const toMove = turn === "b" ? "black" : "white";
  const diagram: Diagram = { pieces: [], hands: [], toMove };
  for (const [index, row] of board.split("/").entries()) {
    let file = 9;
    for (const [token] of row.matchAll(/\d|\+?[a-z]/gi)) {
      const gap = Number(token);
      if (!gap)
        diagram.pieces.push({ ...pieceOf(token), file, rank: index + 1 });
      file -= gap || 1;
    }
  }
  for (const [, count, letter] of hands.matchAll(/(\d*)([a-z])/gi)) {
    diagram.hands.push({ ...pieceOf(letter!), count: Number(count || 1) });
  }
  return diagram;
}

/** Black's pieces are in capitals. */
function pieceOf(token: string): Piece {
  const name = token.toLowerCase();
  return { side: token === name ? "white" : "black", face: FACES[name]! };
}

/** Sets a piece down on a diagram, whatever the rules say. */
export function withLoneMove(
  diagram: Diagram,
  piece: Piece,
  to: Square,
): Diagram {
  const others = diagram.pieces.filter((other) => !isSameSquare(other, to));
  return { pieces: [...others, { ...piece, ...to }], hands: diagram.hands, to };
}
