// What stands on the board: a position of a game, or one move by itself.

import type { Armies, Army, Square } from "./protocol.js";

export type Side = "black" | "white";

export interface Piece {
  side: Side;
  /** The character on its face. */
  face: string;
}

export interface Scene {
  pieces: (Piece & Square)[];
  hands: (Piece & { count: number })[];
  /** The move that led here. A drop comes from nowhere. */
  from?: Square | null;
  to?: Square;
}

export const EMPTY_SCENE: Scene = { pieces: [], hands: [] };

export function isPromoted(face: string): boolean {
  return "龍馬全圭杏と".includes(face);
}

export function fromArmies([black, white]: Armies): Scene {
  const scene: Scene = { pieces: [], hands: [] };
  const add = (side: Side, { board, hand }: Army) => {
    for (const [index, face] of Array.from(board).entries()) {
      const square = { file: (index % 9) + 1, rank: Math.floor(index / 9) + 1 };
      if (face !== " ") scene.pieces.push({ side, face, ...square });
    }
    for (const [face, count] of hand) scene.hands.push({ side, face, count });
  };
  add("black", black);
  add("white", white);
  return scene;
}

export function loneMove(piece: Piece, to: Square): Scene {
  return { pieces: [{ ...piece, ...to }], hands: [], to };
}
