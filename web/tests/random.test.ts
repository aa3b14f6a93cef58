// Thousands of random actions, in two tabs. After each one, every panel must show the
// moment that the library describes, and every program that was written must be there.
//
// `SEED=7 ACTIONS=5000` tries one other sequence, of that length.

import assert from "node:assert/strict";
import { describe } from "node:test";
import { type Draft, requestFor } from "../src/draft.js";
import { RUN_LIMITS } from "../src/limits.js";
import { abbreviate } from "../src/numbers.js";
import { writtenAt } from "../src/positions.js";
import { SHOWN_BYTES } from "../src/transcript.js";
import { ask } from "./oracle.js";
import { textOfEditor, visit, type Visitor } from "./visitor.js";

const SEEDS = process.env["SEED"]
  ? [Number(process.env["SEED"])]
  : [1, 2, 3, 4];
const ACTIONS = Number(process.env["ACTIONS"] ?? 500);

/** A program to open in each language, and pieces of text to type there. */
const TEXTS: Record<string, string[]> = {
  modan: [
    "▲７六歩 △５二王 ▲５八飛 △３四歩 ▲２六歩",
    "▲７六歩 ",
    "△３四歩 ",
    "▲５八王 ",
    "*8 ",
    "歩\n",
  ],
  mdasm: [
    "set r2 3\nagain:\nputn r2\nsub r2 #1\njump_if r2 again\n",
    "\npush r2\n",
    '\nprint "歩"\n',
    "\npop r3\n",
    ";",
  ],
  bf: ["+++[>++++<-]>,.", "+", ">", ".", ",", "\n"],
  twn: ["PUSH 65 DUP PUSH 1 SYSCALL", " PUSH 7 ", " DUP ", " ADD "],
  bsm: ["アル中！！かもb", "！", "かも", "b"],
  usi: ["startpos moves 7g7f 5a4b 2h5h 3c3d", " 2g2f", " "],
};
const EXAMPLES = ["legal_countdown.modan", "hello.modan", "reverse.bf"];

/** A small generator (xorshift), so that a seed gives the same actions everywhere. */
class Dice {
  constructor(private state: number) {
    this.state = Math.imul(state, 0x9e3779b1);
  }

  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % limit;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }
}

/**
 * Waits until a tab is no longer busy, and reads all that it shows. This runs in the
 * page.
 */
async function readPanels() {
  const one = (selector: string) =>
    document.querySelector<HTMLInputElement>(selector)!;
  const all = (selector: string) =>
    Array.from(document.querySelectorAll(selector), (it) => it.textContent);
  do await new Promise((resolve) => setTimeout(resolve, 5));
  while (one("#stage").ariaBusy !== "false");
  const stored = Object.keys(localStorage)
    .filter((key) => key.startsWith("shogimodan.program."))
    .map((key) => JSON.parse(localStorage.getItem(key)!) as Draft);
  return {
    settings: {
      extension: one("#language").value,
      input: one("#input").value,
      cellBits: one("#cell-bits").value,
      eof: one("#eof").value,
    },
    moment: Number(one("#slider").value),
    number: one("#moment").value.replaceAll(",", ""),
    sfen: one("#sfen").textContent,
    marked: all("mark.current").join(""),
    event: one("#instruction").dataset["event"],
    registers: all("#registers dd"),
    stack: all("#stack li:not(.hint)"),
    cell: all("#cells [aria-current] dd").join(""),
    output: one("#output").textContent,
    stored: stored.map(({ extension, source }) => `${extension}:${source}`),
  };
}

type Panels = Awaited<ReturnType<typeof readPanels>>;

function compareWithLibrary(draft: Draft, panels: Panels): void {
  const { moment: number } = panels;
  assert.equal(panels.number, String(number));
  const checked = ask(requestFor("check", draft));
  if (!checked) return assert.deepEqual([number, panels.output], [0, ""]);

  const printed: Uint8Array[] = [];
  const route = { describeFrom: number, until: number + 1 };
  const { moments, end } = ask(
    { ...requestFor("walk", draft), limits: RUN_LIMITS, route },
    (update) => update.kind === "output" && printed.push(update.bytes),
  )!;
  const { event, position, played, step } = moments[0]!;
  assert.equal(panels.event, event);
  assert.equal(panels.marked, writtenAt(draft, position));

  const hasEnded = end !== null && number >= end.number;
  const output = Buffer.concat(printed).subarray(
    0,
    hasEnded ? undefined : (step?.printed ?? 0),
  );
  const text = new TextDecoder().decode(output, { stream: !hasEnded });
  const isCut = output.length > SHOWN_BYTES;
  assert.equal(panels.output, isCut ? text.slice(-panels.output.length) : text);

  const { game } = checked;
  const board = game?.moves[played - 1]?.after ?? game?.start;
  // Past a foul there is no position to show.
  if (panels.sfen || !game?.foul) assert.equal(panels.sfen, board?.sfen ?? "");

  const { registers = [], stack = [], cells = [], pointer } = step?.state ?? {};
  assert.deepEqual(panels.stack, stack.map(abbreviate));
  if (!step) return;
  assert.deepEqual(
    panels.registers,
    registers.map(([, value]) => abbreviate(value)),
  );
  assert.equal(
    panels.cell,
    cells.find(([address]) => address === pointer)?.[1] ?? "",
  );
}

/** Someone with two tabs, who remembers every program that they have written. */
class RandomUser {
  private readonly tabs: Visitor[];
  private readonly written = new Set<string>();
  private readonly shown = new Map<Visitor, Draft>();
  readonly log: string[] = [];

  constructor(
    private tab: Visitor,
    private readonly dice: Dice,
  ) {
    this.tabs = [tab];
  }

  /**
   * Each action has a weight, which is how often it is picked, and says whether it
   * `edits` the open program.
   */
  private readonly actions: Record<
    string,
    [weight: number, act: () => Promise<unknown>, edits?: true]
  > = {
    step: [18, () => this.click("#step")],
    back: [8, () => this.click("#back")],
    rewind: [2, () => this.click("#rewind")],
    slide: [8, () => this.slide()],
    run: [5, () => this.briefly("#run")],
    play: [4, () => this.briefly("#play")],
    breakpoint: [2, () => this.key("F9")],
    select: [
      8,
      () =>
        this.key(
          this.dice.pick([
            "Control+a",
            "Shift+Home",
            "Shift+ArrowLeft",
            "Control+End",
          ]),
        ),
    ],
    type: [10, () => this.type(), true],
    erase: [2, () => this.key("Backspace"), true],
    undo: [4, () => this.click("#undo"), true],
    redo: [2, () => this.click("#redo"), true],
    takeBack: [2, () => this.click("#undo-move"), true],
    move: [5, () => this.move()],
    language: [2, () => this.choose("#language", Object.keys(TEXTS))],
    new: [1, () => this.click("#new")],
    example: [2, () => this.tab.pick(this.dice.pick(EXAMPLES))],
    open: [4, () => this.openFile()],
    reopen: [4, () => this.reopen()],
    reload: [1, () => this.reload()],
    otherTab: [3, () => this.changeTab()],
  };

  async act(): Promise<void> {
    const names = Object.entries(this.actions).flatMap(([name, [weight]]) =>
      Array<string>(weight).fill(name),
    );
    const name = this.dice.pick(names);
    this.log.push(name);
    const [, act, edits] = this.actions[name]!;
    const before = this.draft;
    await act();
    const panels = await this.look();
    const { draft } = this;
    compareWithLibrary(draft, panels);

    // A move on the board adds to a program, or else leaves it alone.
    const hasGrown =
      name === "move" && draft.source.startsWith(before.source.trimEnd());
    if ((edits || hasGrown) && draft.source !== before.source) {
      if (edits) assert.equal(draft.extension, before.extension);
      this.written.delete(nameOf(before));
    }
    const isWork =
      edits || name === "move"
        ? draft.source !== before.source
        : name === "open";
    if (isWork && draft.source) this.written.add(nameOf(draft));
    const lost = [...this.written].filter((it) => !panels.stored.includes(it));
    assert.deepEqual(lost, []);
  }

  async look(): Promise<Panels> {
    const panels = await this.tab.page.evaluate(readPanels);
    const source = await this.tab.page.evaluate(textOfEditor);
    this.shown.set(this.tab, { ...panels.settings, source });
    return panels;
  }

  private get draft(): Draft {
    return this.shown.get(this.tab)!;
  }

  /**
   * Dispatches a click event. That is much quicker than moving a pointer, as the other
   * tests do.
   */
  private click(selector: string, index = 0): Promise<boolean> {
    return this.tab.page.evaluate(
      ([selector, index]) => {
        const found = document.querySelectorAll(selector);
        const element = found[index % found.length];
        element?.dispatchEvent(new MouseEvent("click", { bubbles: true }));
        return element !== undefined;
      },
      [selector, index] as const,
    );
  }

  private key(key: string): Promise<void> {
    return this.tab.program.press(key);
  }

  private async choose(menu: string, values: string[]): Promise<void> {
    await this.tab.page.locator(menu).selectOption(this.dice.pick(values));
  }

  /**
   * Types a piece of text. If that replaces a selection, Undo must restore the text
   * exactly.
   */
  private async type(): Promise<void> {
    const { page, program } = this.tab;
    const text = this.dice.pick(TEXTS[this.draft.extension]!.slice(1));
    await program.focus();
    const erases = await page.evaluate(() => !getSelection()!.isCollapsed);
    await page.keyboard.insertText(text);
    if (!erases || (await page.evaluate(textOfEditor)) === this.draft.source)
      return;
    await this.click("#undo");
    assert.equal(await page.evaluate(textOfEditor), this.draft.source);
    await this.click("#redo");
  }

  private slide(): Promise<void> {
    return this.tab.page.evaluate(
      (share) => {
        const slider = document.querySelector<HTMLInputElement>("#slider")!;
        slider.valueAsNumber = Math.min(Number(slider.max), 2000) * share;
        slider.dispatchEvent(new Event("input"));
      },
      this.dice.below(101) / 100,
    );
  }

  private async briefly(button: string): Promise<void> {
    await this.click(button);
    await this.tab.page.waitForTimeout(this.dice.below(40));
    await this.click("#stop");
  }

  private async move(): Promise<void> {
    const { page } = this.tab;
    const turn = await page.locator("#turn").textContent();
    if (
      !turn?.endsWith("to move") ||
      !(await page.locator("#board").isVisible())
    )
      return;
    const side = turn.startsWith("Black") ? "black" : "white";
    await this.click(`[data-square]:has(.piece.${side})`, this.dice.below(20));
    await page.locator("#choices:not([hidden])").waitFor({ state: "attached" });
    if (!(await this.click("#choices button", this.dice.below(20)))) {
      await page.keyboard.press("Escape");
    }
    await page.locator("#choices[hidden]").waitFor({ state: "attached" });
  }

  private async openFile(): Promise<void> {
    const extension = this.dice.pick(Object.keys(TEXTS));
    // The spaces make each file another program.
    const text = TEXTS[extension]![0]! + " ".repeat(this.dice.below(4));
    const file = {
      name: `a.${extension}`,
      mimeType: "",
      buffer: Buffer.from(text),
    };
    await this.tab.page.locator("#file").setInputFiles(file);
    await this.tab.page.waitForFunction(
      () => !document.querySelector<HTMLInputElement>("#file")!.value,
      undefined,
      { polling: 5 },
    );
    await this.tab.hasProgram(text);
  }

  private async reopen(): Promise<void> {
    await this.click("#programs");
    if (!(await this.click(".entry", this.dice.below(100)))) {
      await this.click("#programs-dialog .close");
    }
  }

  private async reload(): Promise<void> {
    const [before, { moment }] = [this.draft, await this.look()];
    await this.tab.page.reload();
    await this.tab.settles();
    const after = await this.look();
    // If the other tab has changed this program, that version is shown.
    if (this.tabs.length === 1) assert.deepEqual(this.draft, before);
    if (nameOf(this.draft) === nameOf(before))
      assert.equal(after.moment, moment);
  }

  private async changeTab(): Promise<void> {
    if (this.tabs.length === 1) this.tabs.push(await this.tab.anotherTab());
    this.tab = this.tabs.find((tab) => tab !== this.tab)!;
    await this.tab.settles();
  }
}

function nameOf({ extension, source }: Draft): string {
  return `${extension}:${source}`;
}

describe("random actions", { concurrency: true }, () => {
  for (const seed of SEEDS) {
    visit(`${ACTIONS} of them, from seed ${seed}`, async (visitor) => {
      const user = new RandomUser(visitor, new Dice(seed));
      await user.look();
      try {
        for (let count = 0; count < ACTIONS; count++) await user.act();
      } catch (cause) {
        const { length } = user.log;
        const last = user.log.slice(-12).join(", ");
        const message = `action ${length}, after ${last}: ${String(cause)}`;
        throw new Error(message, { cause });
      }
    });
  }
});
