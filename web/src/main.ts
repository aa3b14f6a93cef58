// Creates the page's components, connects them, and starts the page.
//
// Data flows one way. An edit goes from the form to the workspace, which saves it and
// hands it to the session. The session asks the library about it, and makes a new *view*.
// `draw` then draws every panel from that view.
//
// `docs/playground.md` has a map of the modules.

import { Composer } from "./composer.js";
import { drawConsole } from "./console.js";
import { Controls } from "./controls.js";
import { Workspace } from "./workspace.js";
import { byId, onPress } from "./dom.js";
import { ImportExport } from "./import-export.js";
import { drawHelp, listenToHelp } from "./help.js";
import { Lesson } from "./lesson.js";
import { drawMachine } from "./machine.js";
import { drawProblems } from "./messages.js";
import { MovePicker } from "./picker.js";
import { ProgramList } from "./programs.js";
import type { Position } from "./protocol.js";
import { GamePanel } from "./game-panel.js";
import { locale, switchLocale, translatePage } from "./words.js";

const workspace = new Workspace();
const { session } = workspace;
const { editor } = workspace.form;
const goTo = (position: Position) => editor.placeCaret(position);
const controls = new Controls(session, editor);
const gamePanel = new GamePanel(goTo);
const composer = new Composer(workspace, controls);
const picker = new MovePicker(workspace, gamePanel.board);
const lesson = new Lesson(workspace, gamePanel.board);
new ImportExport(workspace);
new ProgramList(workspace);

/** Draws every panel from the session's one view. */
function draw(): void {
  const { view, isCurrent, activity } = session;
  controls.draw();
  gamePanel.draw(view);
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
  workspace.form.drawMenus();
  workspace.notice.draw();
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
void workspace.start();
