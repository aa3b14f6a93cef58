// Starts the page, and has the ways in which a program comes and goes: examples,
// files, links and the browser's storage.

import { Composer } from "./composer.js";
import { byId, download, onPress } from "./dom.js";
import {
  type Draft,
  EMPTY_DRAFT,
  fromFragment,
  LINK_PREFIX,
  savedDraft,
  saveDraft,
  toFragment,
} from "./draft.js";
import { Form } from "./form.js";
import { Library, Stopped } from "./library.js";
import { LARGEST_SOURCE } from "./limits.js";
import { causeOf, NoticeBar } from "./messages.js";
import { type Example, EXAMPLES, extensionOf } from "./notations.js";
import { Session } from "./session.js";
import { locale, switchLocale, translatePage } from "./words.js";

const form = new Form(onEdit);
const session = new Session(form);
const composer = new Composer(watchGame);
const notice = new NoticeBar();
const files = new Library();

/** Whether the form holds work of the user's own, which must not be lost. */
let isOwnWork = false;

function onEdit(): void {
  isOwnWork = true;
  keep();
  session.restart();
}

/** Makes the form's draft the one that a reload brings back. */
function keep(): void {
  if (location.hash)
    history.replaceState(null, "", location.href.split("#")[0]);
  if (!saveDraft(form.draft)) notice.show((w) => w.notSaved);
}

/** Puts another draft in the form, and offers to bring the user's own back. */
function replaceDraft(draft: Draft): void {
  const old = form.draft;
  if (isOwnWork && old.source && old.source !== draft.source) {
    const restore = () => {
      form.draft = old;
      notice.hide();
      onEdit();
    };
    notice.show((w) => w.replaced, restore);
  }
  isOwnWork = false;
  form.draft = draft;
  session.restart();
}

function watchGame(source: string): void {
  replaceDraft({ ...EMPTY_DRAFT, source });
  keep();
  byId("machine").scrollIntoView({ block: "nearest" });
  session.playOrPause();
}

async function fetchExample({ file, input = "" }: Example): Promise<Draft> {
  const response = await fetch(`examples/${file}`);
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  const source = await response.text();
  return { ...EMPTY_DRAFT, extension: extensionOf(file), source, input };
}

async function openExample(example: Example): Promise<void> {
  try {
    replaceDraft(await fetchExample(example));
    keep();
  } catch (error) {
    notice.show((w) => w.cannotOpen(example.file, causeOf(error)));
  }
}

/** A first visit starts with the first example, unless typing has begun. */
async function welcome(): Promise<void> {
  const draft = await fetchExample(EXAMPLES[0]!).catch(() => undefined);
  if (draft && !isOwnWork && !form.draft.source) replaceDraft(draft);
}

async function openFile(file: File): Promise<void> {
  if (file.size > LARGEST_SOURCE) {
    return notice.show((w) => w.fileTooLarge(file.name));
  }
  try {
    const { text, extension } = await files.ask({
      job: "open",
      name: file.name,
      options: {},
      source: new Uint8Array(await file.arrayBuffer()),
      input: new Uint8Array(),
    });
    replaceDraft({ ...form.draft, extension, source: text });
    keep();
  } catch (error) {
    if (error instanceof Stopped) return;
    notice.show((w) => w.cannotOpen(file.name, causeOf(error)));
  }
}

async function openChosenFile(chooser: HTMLInputElement): Promise<void> {
  const file = chooser.files?.[0];
  if (file) await openFile(file);
  // Once the chooser is cleared, the same file can be chosen again.
  chooser.value = "";
}

/** A link is not kept until it is edited, so the user's own draft stays stored. */
async function openLink(): Promise<void> {
  if (!location.hash.startsWith(LINK_PREFIX)) return;
  try {
    replaceDraft(await fromFragment(location.hash));
  } catch {
    notice.show((w) => w.damagedLink);
  }
}

async function share(): Promise<void> {
  const fragment = await toFragment(form.draft);
  if (!fragment) return notice.show((w) => w.linkTooLarge);
  history.replaceState(null, "", fragment);
  try {
    await navigator.clipboard.writeText(location.href);
    notice.show((w) => w.linkCopied);
  } catch {
    notice.show((w) => w.linkShown);
  }
}

async function downloadKif(): Promise<void> {
  const parts: Uint8Array[] = [];
  try {
    const { warnings } = await files.ask(form.request("kif"), (sent) => {
      if (sent.kind === "output") parts.push(sent.bytes);
    });
    download("game.kif", parts);
    const [warning] = warnings;
    if (warning) notice.show((w) => `${w.warning}: ${warning.message}`);
  } catch (error) {
    if (!(error instanceof Stopped))
      notice.show((w) => w.failed(causeOf(error)));
  }
}

function translate(): void {
  translatePage();
  byId("locale").lang = locale === "en" ? "ja" : "en";
  form.drawMenus();
  session.draw();
  session.drawProblems();
  composer.draw();
  notice.draw();
}

function listenToMenus(): void {
  const examples = byId<HTMLSelectElement>("examples");
  examples.addEventListener("change", () => {
    const example = EXAMPLES.find(({ file }) => file === examples.value);
    if (example) void openExample(example);
  });
  // Once its text is edited, the same example can be picked again.
  byId("source").addEventListener("input", () => (examples.value = ""));

  const chooser = byId<HTMLInputElement>("file");
  onPress("open", () => chooser.click());
  chooser.addEventListener("change", () => void openChosenFile(chooser));
}

/** Dragged text is left to the browser, which drops it into the text boxes. */
function listenToDrops(): void {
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
    void openFile(file);
  });
}

async function start(): Promise<void> {
  listenToMenus();
  listenToDrops();
  onPress("share", () => void share());
  onPress("download", () => void downloadKif());
  onPress("locale", () => {
    switchLocale();
    translate();
  });
  addEventListener("hashchange", () => void openLink());
  addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey))
      void session.run();
  });

  const saved = savedDraft();
  form.draft = saved ?? EMPTY_DRAFT;
  isOwnWork = saved !== undefined;
  session.restart();
  translate();
  await openLink();
  if (!form.draft.source && !isOwnWork) await welcome();
}

void start();
