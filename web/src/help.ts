// The dialog that explains the languages and the page.

import { asset } from "./assets.js";
import { picture } from "./board.js";
import { byId, html, onPress } from "./dom.js";
import { causeOf } from "./messages.js";
import { MNEMONICS } from "./notations.js";
import { withMoves } from "./player-marks.js";
import { words } from "./words.js";

export function listenToHelp(): void {
  onPress("help", () => byId<HTMLDialogElement>("help-dialog").showModal());
  byId("licences").addEventListener("toggle", () => void loadLicences());
}

export function drawHelp(): void {
  const paragraphs = (texts: string[]) =>
    texts.map((text) => html("p", "", ...withMoves(text)));
  byId("help-idea").replaceChildren(...paragraphs(words.helpIdea));
  byId("help-details").replaceChildren(
    ...words.helpSections.flatMap(([title = "", ...texts]) => [
      html("h3", "", title),
      ...paragraphs(texts),
    ]),
  );

  const rows = Object.entries(MNEMONICS).map(([face, mnemonic]) =>
    html(
      "div",
      "",
      html("dt", "", picture({ side: "black", face })),
      html("dd", "", words.pieces[face]!("X", "Y"), html("code", "", mnemonic)),
    ),
  );
  byId("help-pieces").replaceChildren(...rows);
}

async function loadLicences(): Promise<void> {
  byId("licence-text").textContent = await asset("notices.txt")
    .then((response) => response.text())
    .catch((error: unknown) => words.failed(causeOf(error)));
}
