// Leads a newcomer through a first program: four moves that print a letter.

import type { Desk } from "./desk.js";
import { byId, onPress } from "./dom.js";
import { EMPTY_DRAFT } from "./draft.js";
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
  private readonly panel = byId("lesson");

  constructor(private readonly desk: Desk) {
    onPress("begin-lesson", () => this.begin());
    onPress("begin-lesson-from-help", () => this.begin());
    onPress("end-lesson", () => {
      this.end();
      desk.session.replay.board.focus();
    });
  }

  end(): void {
    this.panel.hidden = true;
    this.desk.session.replay.board.advise([]);
  }

  draw(): void {
    if (this.panel.hidden) return;
    const written = this.desk.form.draft.source.match(/\S+/g) ?? [];
    const done = Math.min(written.length, MOVES.length);
    const isOnCourse = MOVES.slice(0, done).every(
      ([notation], index) => notation === written[index],
    );
    const text = isOnCourse ? words.lesson[done]! : words.offCourse;
    byId("lesson-text").replaceChildren(...withMoves(text));

    const [, ...squares] = (isOnCourse && MOVES[done]) || [];
    this.desk.session.replay.board.advise(
      squares.map(([file, rank]) => ({
        file: Number(file),
        rank: Number(rank),
      })),
    );
  }

  private begin(): void {
    byId<HTMLDialogElement>("help-dialog").close();
    this.desk.openNew(EMPTY_DRAFT);
    this.panel.hidden = false;
    this.draw();
    this.desk.session.bringIntoView();
    this.desk.session.replay.board.focus({ file: 7, rank: 9 });
  }
}
