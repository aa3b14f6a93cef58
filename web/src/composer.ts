// Finds a legal game: one that prints a text, or one that does what the program does.

import { scrollRunIntoView, type Controls } from "./controls.js";
import type { Workspace } from "./workspace.js";
import { byId, onPress, setText } from "./dom.js";
import { EMPTY_DRAFT, requestFor } from "./draft.js";
import { Library, Stopped } from "./library.js";
import { causeOf } from "./messages.js";
import type { Request } from "./protocol.js";
import { type Message, words } from "./words.js";

export class Composer {
  private readonly library = new Library();
  private readonly progress = byId<HTMLProgressElement>("compose-progress");
  private status: Message | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly controls: Controls,
  ) {
    byId("compose-form").addEventListener("submit", (event) => {
      event.preventDefault();
      const source = `${byId<HTMLInputElement>("compose-text").value}\n`;
      void this.find(requestFor("compose", { ...EMPTY_DRAFT, source }));
    });
    onPress("legalize", () => {
      void this.find(requestFor("legalize", workspace.form.draft));
    });
    onPress("cancel-search", () => {
      this.library.stop();
      this.end((w) => w.stopped);
      byId("compose-button").focus();
    });
  }

  draw(): void {
    setText(byId("compose-status"), this.status?.(words) ?? "");
  }

  private async find(request: Request<"compose" | "legalize">): Promise<void> {
    const { workspace } = this;
    const isWanted = workspace.beginRequest();
    this.status = (w) => w.composing;
    this.progress.value = 0;
    byId("searching").hidden = false;
    this.draw();
    byId("compose").scrollIntoView({ block: "nearest" });
    try {
      const game = await this.library.ask(request, (update) => {
        if (update.kind !== "progress") return;
        this.progress.max = update.total;
        this.progress.value = update.done;
      });
      this.end(undefined);
      const draft = { ...EMPTY_DRAFT, source: game.text };
      const open = () => {
        workspace.openNew(draft);
        // Play a game that prints a text. A game that was made from a program is only
        // opened, since it has a long opening and may run for ever.
        if (request.job === "compose") this.controls.playOrPause();
        scrollRunIntoView();
      };
      if (isWanted()) return open();
      // The user has edited or opened a program since the search began. Do not replace
      // that program: store the game, and offer to open it.
      workspace.keep(draft);
      workspace.notice.show((w) => w.gameFound, {
        label: (w) => w.open,
        act: open,
      });
    } catch (error) {
      if (error instanceof Stopped) return;
      this.end((w) => w.failed(causeOf(error)));
    }
  }

  private end(status: Message | undefined): void {
    this.status = status;
    byId("searching").hidden = true;
    this.draw();
  }
}
