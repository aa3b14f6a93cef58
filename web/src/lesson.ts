// Leads a newcomer through a first program: four moves that print a letter.
//
// The lesson keeps no record of the user's progress. What it says depends only on the
// moves on the board, so it follows Back, Undo and a reload by itself.

import type { Board } from "./board.js";
import { scrollRunIntoView } from "./controls.js";
import type { Workspace } from "./workspace.js";
import { byId, fill, onPress } from "./dom.js";
import { withMoves } from "./player-marks.js";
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
    private readonly workspace: Workspace,
    private readonly board: Board,
  ) {
    onPress("begin-lesson", () => this.begin());
    onPress("begin-lesson-from-help", () => this.begin());
    onPress("end-lesson", () => {
      workspace.isLesson = false;
      this.draw();
      board.focus();
    });
  }

  draw(): void {
    const { isLesson, session } = this.workspace;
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
    this.workspace.openEmpty("modan", { isLesson: true });
    scrollRunIntoView();
    this.board.focus({ file: 7, rank: 9 });
  }
}
