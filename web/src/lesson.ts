// Leads a newcomer through a first program: four moves that print a letter.
//
// It keeps no count of its own. What it says depends only on the moves on the board.

import type { Board } from "./board.js";
import { bringStageIntoView } from "./controls.js";
import type { Desk } from "./desk.js";
import { byId, fill, onPress } from "./dom.js";
import { withMoves } from "./sides.js";
import { words } from "./words.js";

/** Each move, and the squares that it goes from and to. r6 becomes 104, an `h`. */
const MOVES: [notation: string, ...squares: string[]][] = [
  ["▲６八銀", "79", "68"],
  ["△６四歩", "63", "64"],
  ["▲６六歩", "67", "66"],
  ["△６二玉", "51", "62"],
];

export class Lesson {
  constructor(
    private readonly desk: Desk,
    private readonly board: Board,
  ) {
    onPress("begin-lesson", () => this.begin());
    onPress("begin-lesson-from-help", () => this.begin());
    onPress("end-lesson", () => {
      desk.isLesson = false;
      this.draw();
      board.focus();
    });
  }

  draw(): void {
    const { isLesson, session } = this.desk;
    const { game, frame } = session.view;
    const played = game?.moves.slice(0, frame.played) ?? [];
    const done = Math.min(played.length, MOVES.length);
    const isOnCourse = MOVES.slice(0, done).every(
      ([notation], index) => notation === played[index]?.notation,
    );
    const text = isOnCourse ? words.lesson[done]! : words.offCourse;
    byId("lesson").hidden = !isLesson;
    fill(byId("lesson-text"), text, () => withMoves(text));

    const [, ...squares] = (isLesson && isOnCourse && MOVES[done]) || [];
    this.board.advise(
      squares.map(([file, rank]) => ({
        file: Number(file),
        rank: Number(rank),
      })),
    );
  }

  private begin(): void {
    byId<HTMLDialogElement>("help-dialog").close();
    this.desk.openEmpty("modan", { isLesson: true });
    bringStageIntoView();
    this.board.focus({ file: 7, rank: 9 });
  }
}
