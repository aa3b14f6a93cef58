// The dialog that explains the language and the page.

import { asset } from "./assets.js";
import { picture } from "./board.js";
import { byId, html, onPress } from "./dom.js";
import { causeOf } from "./messages.js";
import { withMoves } from "./sides.js";
import { words } from "./words.js";

/** The pieces that are instructions, with their mnemonics. */
const INSTRUCTIONS = {
  歩: "add",
  金: "sub",
  銀: "mul",
  桂: "div",
  香: "mod",
  と: "mov",
  玉: "putc",
  王: "putn",
  飛: "jump_if",
  角: "jump_ifp",
  龍: "push",
  馬: "pop",
};

export function listenToHelp(): void {
  onPress("help", () => byId<HTMLDialogElement>("help-dialog").showModal());
  byId("licences").addEventListener("toggle", () => void loadLicences());
}

export function drawHelp(): void {
  const paragraphs = (texts: string[]) =>
    texts.map((text) => html("p", "", ...withMoves(text)));
  byId("help-idea").replaceChildren(...paragraphs(words.helpIdea));
  byId("help-details").replaceChildren(...paragraphs(words.helpDetails));
  byId("help-page").replaceChildren(...paragraphs(words.helpPage));

  const rows = Object.entries(INSTRUCTIONS).map(([face, mnemonic]) =>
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
