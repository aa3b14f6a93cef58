// Makes the parts of the page, joins them, and starts it.

import { Composer } from "./composer.js";
import { Desk } from "./desk.js";
import { byId, onPress } from "./dom.js";
import { Exchange } from "./exchange.js";
import { drawHelp, listenToHelp } from "./help.js";
import { Lesson } from "./lesson.js";
import { MovePicker } from "./picker.js";
import { RecentList } from "./recent.js";
import { locale, switchLocale, translatePage } from "./words.js";

const desk = new Desk();
const composer = new Composer(desk);
const picker = new MovePicker(desk);
const lesson = new Lesson(desk);
new Exchange(desk);
new RecentList(desk.shelf, (entry) => desk.openEntry(entry));

desk.onRequest = () => composer.giveWay();
desk.onChange = (isAnother) => {
  picker.reset();
  composer.draw();
  if (isAnother) lesson.end();
  lesson.draw();
};

function translate(): void {
  translatePage();
  byId("locale").lang = locale === "en" ? "ja" : "en";
  drawHelp();
  desk.form.drawMenus();
  desk.session.draw();
  desk.notice.draw();
  composer.draw();
  picker.draw();
  lesson.draw();
}

onPress("locale", () => {
  switchLocale();
  translate();
});
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey))
    void desk.session.run();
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
