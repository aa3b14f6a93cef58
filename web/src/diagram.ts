// What stands on the board: a position of a game, or one move by itself.

import type { Square } from "./protocol.js";

export type Side = "black" | "white";

export interface Piece {
  side: Side;
  /** The character on its face. */
  face: string;
}

export interface Scene {
  pieces: (Piece & Square)[];
  hands: (Piece & { count: number })[];
  /** Whose turn it is, if this is a position. */
  toMove?: Side;
  /** The move that led here. A drop comes from nowhere. */
  from?: Square | null;
  to?: Square;
}

export const EMPTY_SCENE: Scene = { pieces: [], hands: [] };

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
export function fromSfen(sfen: string): Scene {
  const [board = "", turn, hands = ""] = sfen.split(" ");
  const toMove = turn === "b" ? "black" : "white";
  const scene: Scene = { pieces: [], hands: [], toMove };
  for (const [index, row] of board.split("/").entries()) {
    let file = 9;
    for (const [token] of row.matchAll(/\d|\+?[a-z]/gi)) {
      const gap = Number(token);
      if (!gap) scene.pieces.push({ ...pieceOf(token), file, rank: index + 1 });
      file -= gap || 1;
    }
  }
  for (const [, count, letter] of hands.matchAll(/(\d*)([a-z])/gi)) {
    scene.hands.push({ ...pieceOf(letter!), count: Number(count || 1) });
  }
  return scene;
}

/** Black's pieces are in capitals. */
function pieceOf(token: string): Piece {
  const name = token.toLowerCase();
  return { side: token === name ? "white" : "black", face: FACES[name]! };
}

/** Sets a piece down on a scene, whatever the rules say. */
export function withLoneMove(scene: Scene, piece: Piece, to: Square): Scene {
  const others = scene.pieces.filter((other) => !isSameSquare(other, to));
  return { pieces: [...others, { ...piece, ...to }], hands: scene.hands, to };
}
