// Finds a legal game: one that prints a text, or one that does what the program does.

import type { Desk } from "./desk.js";
import { byId, onPress } from "./dom.js";
import { EMPTY_DRAFT } from "./draft.js";
import { Library, Refusal } from "./library.js";
import { causeOf, drawStatus, NO_STATUS, statusOfError } from "./messages.js";
import type { Request } from "./protocol.js";

export class Composer {
  private readonly library = new Library();
  private readonly progress = byId<HTMLProgressElement>("compose-progress");
  private status = NO_STATUS;
  /** The search that is under way, or the last one if it failed. */
  private search: object | undefined;

  constructor(private readonly desk: Desk) {
    byId("compose-form").addEventListener("submit", (event) => {
      event.preventDefault();
      const text = byId<HTMLInputElement>("compose-text").value;
      const source = new TextEncoder().encode(`${text}\n`);
      void this.find({ ...desk.form.request("compose"), source });
    });
    onPress("legalize", () => void this.find(desk.form.request("legalize")));
    onPress("stop", () => this.library.stop());
    onPress("cancel-search", () => {
      this.library.stop();
      byId("compose-button").focus();
    });
  }

  /** Ends the search without a word, since another program has been asked for. */
  giveWay(): void {
    this.search = undefined;
    this.library.stop();
    this.status = NO_STATUS;
    this.draw();
  }

  draw(): void {
    byId("searching").hidden = this.status.tone !== "busy";
    drawStatus(byId("compose-status"), this.status);
  }

  private async find(request: Request<"compose" | "legalize">): Promise<void> {
    this.desk.request();
    this.search = request;
    this.status = { tone: "busy", message: (w) => w.composing };
    this.progress.value = 0;
    this.draw();
    byId("compose").scrollIntoView({ block: "nearest" });
    try {
      const game = await this.library.ask(request, (notice) => {
        if (notice.kind !== "progress") return;
        this.progress.max = notice.total;
        this.progress.value = notice.done;
      });
      this.desk.openNew({ ...EMPTY_DRAFT, source: game.text });
      // A program's game has a long opening, and may run for ever.
      if (request.job === "compose") this.desk.session.playOrPause();
      else this.desk.session.bringIntoView();
    } catch (error) {
      if (this.search !== request) return;
      this.status =
        error instanceof Refusal
          ? { tone: "bad", message: (w) => w.failed(causeOf(error)) }
          : statusOfError(error);
      this.draw();
    }
  }
}
