// Makes the parts of the page, joins them, and starts it.

import { Composer } from "./composer.js";
import { drawConsole } from "./console.js";
import { Controls } from "./controls.js";
import { Desk } from "./desk.js";
import { byId, onPress } from "./dom.js";
import { Exchange } from "./exchange.js";
import { drawHelp, listenToHelp } from "./help.js";
import { Lesson } from "./lesson.js";
import { drawMachine } from "./machine.js";
import { drawProblems } from "./messages.js";
import { MovePicker } from "./picker.js";
import { ProgramList } from "./programs.js";
import type { Position } from "./protocol.js";
import { Table } from "./table.js";
import { locale, switchLocale, translatePage } from "./words.js";

const desk = new Desk();
const { session } = desk;
const { editor } = desk.form;
const goTo = (position: Position) => editor.placeCaret(position);
const controls = new Controls(session, editor);
const table = new Table(goTo);
const composer = new Composer(desk, controls);
const picker = new MovePicker(desk, table.board);
const lesson = new Lesson(desk, table.board);
new Exchange(desk);
new ProgramList(desk);

/** Draws every panel from the session's one view. */
function draw(): void {
  const { view, isCurrent, activity } = session;
  controls.draw();
  table.draw(view);
  picker.draw();
  lesson.draw();
  drawMachine(view);
  drawConsole(session, goTo);
  drawProblems(view.diagnostics, goTo);
  if (isCurrent) editor.mark(view);
  const isWaiting = activity === "seeking" || activity === "running";
  byId("stage").ariaBusy = String(!isCurrent || isWaiting);
}

function translate(): void {
  translatePage();
  byId("locale").lang = locale === "en" ? "ja" : "en";
  drawHelp();
  desk.form.drawMenus();
  desk.notice.draw();
  editor.translate();
  composer.draw();
  draw();
}

session.onChange = draw;
onPress("locale", () => {
  switchLocale();
  translate();
});
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    byId("run").click();
  }
});
// A press on the backdrop, around a dialog, has the dialog itself as its target.
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("click", ({ target }) => {
    if (target === dialog || (target as Element).closest(".close"))
      dialog.close();
  });
}

listenToHelp();
translate();
void desk.start();
