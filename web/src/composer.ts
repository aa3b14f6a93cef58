// Finds a legal game: one that prints a text, or one that does what the program does.

import { bringStageIntoView, type Controls } from "./controls.js";
import type { Desk } from "./desk.js";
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
    private readonly desk: Desk,
    private readonly controls: Controls,
  ) {
    byId("compose-form").addEventListener("submit", (event) => {
      event.preventDefault();
      const source = `${byId<HTMLInputElement>("compose-text").value}\n`;
      void this.find(requestFor("compose", { ...EMPTY_DRAFT, source }));
    });
    onPress("legalize", () => {
      void this.find(requestFor("legalize", desk.form.draft));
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
    const { desk } = this;
    const isWanted = desk.request();
    this.status = (w) => w.composing;
    this.progress.value = 0;
    byId("searching").hidden = false;
    this.draw();
    byId("compose").scrollIntoView({ block: "nearest" });
    try {
      const game = await this.library.ask(request, (notice) => {
        if (notice.kind !== "progress") return;
        this.progress.max = notice.total;
        this.progress.value = notice.done;
      });
      this.end(undefined);
      const draft = { ...EMPTY_DRAFT, source: game.text };
      const open = () => {
        desk.openNew(draft);
        // A program's game has a long opening, and may run for ever.
        if (request.job === "compose") this.controls.playOrPause();
        bringStageIntoView();
      };
      if (isWanted()) return open();
      // The user has gone on to other things, and is not interrupted.
      desk.keep(draft);
      desk.notice.show((w) => w.gameFound, { label: (w) => w.open, act: open });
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
