// The form that finds a legal game for a text.

import { byId } from "./dom.js";
import { Library, Refusal } from "./library.js";
import { drawStatus, NO_STATUS, statusOfError } from "./messages.js";

export class Composer {
  private readonly library = new Library();
  private readonly progress = byId<HTMLProgressElement>("compose-progress");
  private status = NO_STATUS;

  /** `onGame` gets the game as ModanShogi. */
  constructor(private readonly onGame: (source: string) => void) {
    byId("compose").addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.status.tone !== "busy") void this.compose();
    });
    byId("stop").addEventListener("click", () => this.library.stop());
  }

  draw(): void {
    this.progress.hidden = this.status.tone !== "busy";
    drawStatus(byId("compose-status"), this.status);
  }

  private async compose(): Promise<void> {
    const text = byId<HTMLInputElement>("compose-text").value;
    const request = {
      job: "compose" as const,
      name: "",
      options: {},
      source: new TextEncoder().encode(`${text}\n`),
      input: new Uint8Array(),
    };
    this.status = { tone: "busy", message: (w) => w.composing };
    this.progress.value = 0;
    this.draw();
    try {
      const game = await this.library.ask(request, (notice) => {
        if (notice.kind !== "progress") return;
        this.progress.max = notice.total;
        this.progress.value = notice.done;
      });
      this.status = NO_STATUS;
      this.onGame(game.text);
    } catch (error) {
      this.status =
        error instanceof Refusal
          ? { tone: "bad", message: (w) => w.failed(error.message) }
          : statusOfError(error);
    }
    this.draw();
  }
}
