// Gets programs into and out of the page: opening a file, sharing a link, saving the
// page, and downloading a game or the output.

import { IS_SINGLE_FILE, singleFileWith } from "./assets.js";
import type { Workspace } from "./workspace.js";
import { byId, copy, download, onPress } from "./dom.js";
import { EMPTY_DRAFT, requestFor, toFragment } from "./draft.js";
import { Library, Stopped } from "./library.js";
import { LARGEST_SOURCE } from "./limits.js";
import { causeOf } from "./messages.js";
import { reword } from "./words.js";

export class ImportExport {
  private readonly library = new Library();

  constructor(private readonly workspace: Workspace) {
    const chooser = byId<HTMLInputElement>("file");
    onPress("open", () => chooser.click());
    chooser.addEventListener("change", () => void this.openChosen(chooser));
    onPress("share", () => void this.share());
    onPress("save-page", () => void this.savePage());
    onPress("download-kif", () => void this.downloadGame("kif", "game.kif"));
    onPress("download-picture", () => {
      void this.downloadGame("picture", "game.svg");
    });
    onPress("save-output", () => {
      download("output.txt", [workspace.session.view.frame.output]);
    });
    this.listenToDrops();
  }

  /** Dragged text is left to the browser, which drops it into the text boxes. */
  private listenToDrops(): void {
    const hint = byId("drop-hint");
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      hint.hidden = false;
    });
    hint.addEventListener("dragleave", () => (hint.hidden = true));
    addEventListener("drop", (event) => {
      hint.hidden = true;
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      void this.open(file);
    });
  }

  private async openChosen(chooser: HTMLInputElement): Promise<void> {
    const file = chooser.files?.[0];
    if (file) await this.open(file);
    // Once the chooser is cleared, the same file can be chosen again.
    chooser.value = "";
  }

  private async open(file: File): Promise<void> {
    const { notice } = this.workspace;
    if (file.size > LARGEST_SOURCE) {
      return notice.show((w) => w.fileTooLarge(file.name));
    }
    const isWanted = this.workspace.beginRequest();
    try {
      const { text, extension } = await this.library.ask({
        job: "open",
        name: file.name,
        options: {},
        source: new Uint8Array(await file.arrayBuffer()),
        input: new Uint8Array(),
      });
      // The editor has only one kind of line end.
      const source = text.replace(/\r\n?/g, "\n");
      if (isWanted())
        this.workspace.openNew({ ...EMPTY_DRAFT, extension, source });
    } catch (error) {
      if (error instanceof Stopped || !isWanted()) return;
      notice.show((w) => w.cannotOpen(file.name, causeOf(error)));
    }
  }

  private async share(): Promise<void> {
    const { form, notice } = this.workspace;
    const fragment = await toFragment(form.draft);
    if (!fragment) return notice.show((w) => w.linkTooLarge);
    history.replaceState(null, "", fragment);
    const isCopied = await copy(location.href);
    const isLocal = IS_SINGLE_FILE && location.protocol === "file:";
    notice.show((w) => {
      const done = isCopied ? w.linkCopied : w.linkShown;
      return isLocal ? `${done} ${w.linkIsLocal}` : done;
    });
  }

  private async savePage(): Promise<void> {
    const { form, notice } = this.workspace;
    const fragment = await toFragment(form.draft);
    if (!fragment) return notice.show((w) => w.pageTooLarge);
    try {
      download("shogimodan.html", [await singleFileWith(fragment)]);
      notice.show((w) => w.pageSaved);
    } catch (error) {
      notice.show((w) => w.failed(causeOf(error)));
    }
  }

  private async downloadGame(
    job: "kif" | "picture",
    name: string,
  ): Promise<void> {
    const { form, notice } = this.workspace;
    const chunks: Uint8Array[] = [];
    try {
      const { warnings } = await this.library.ask(
        requestFor(job, form.draft),
        (sent) => sent.kind === "output" && chunks.push(sent.bytes),
      );
      download(name, chunks);
      const [warning] = warnings;
      if (warning)
        notice.show((w) => `${w.warning}: ${reword(warning).message}`);
    } catch (error) {
      if (!(error instanceof Stopped))
        notice.show((w) => w.failed(causeOf(error)));
    }
  }
}
