// What the tests of the page share: someone who visits it, and does things there.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import type { EditorView } from "@codemirror/view";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";
import { launch, projectFile } from "../tools/browser.js";

/** How many milliseconds a test waits for the page to show something. */
const PATIENCE = Number(process.env["PATIENCE"] ?? 30_000);

export const playground = await launch();
after(() => playground.close());

export function exampleText(file: string): string {
  return readFileSync(projectFile(`examples/${file}`), "utf8");
}

/**
 * The editor's whole text. It is read from CodeMirror, since the DOM has only the lines
 * in view.
 */
export function textOfEditor(): string {
  const content = document.querySelector(".cm-content");
  const { cmTile } = (content ?? {}) as { cmTile?: { view: EditorView } };
  return cmTile?.view.state.doc.toString() ?? "";
}

export class Visitor {
  readonly program: Locator;
  readonly output: Locator;
  readonly status: Locator;
  readonly notice: Locator;

  constructor(readonly page: Page) {
    this.program = page.locator(".cm-content");
    this.output = page.locator("#output");
    this.status = page.locator("#status");
    this.notice = page.locator("#notice:not([hidden]) p");
  }

  /** Begins a new program, and pastes this into it. */
  async write(extension: string, source: string, input = ""): Promise<void> {
    await this.page.locator("#language").selectOption(extension);
    if (source) await this.paste(source);
    if (input) await this.page.locator("#input").fill(input);
    await this.settles();
  }

  /** Pastes over all of the text. */
  async paste(text: string): Promise<void> {
    await this.program.press("Control+a");
    await this.program.evaluate((editor, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      const init = { clipboardData, bubbles: true, cancelable: true };
      editor.dispatchEvent(new ClipboardEvent("paste", init));
    }, text);
  }

  /** Types at the end of the text. */
  async type(text: string): Promise<void> {
    await this.program.press("Control+End");
    await this.page.keyboard.type(text);
  }

  /** Waits until the page has caught up with what was asked of it. */
  async settles(): Promise<void> {
    await this.sees('#stage[aria-busy="false"] #new', /./);
  }

  async press(name: string | RegExp, times = 1): Promise<void> {
    const button = this.page.getByRole("button", { name, exact: true });
    for (let count = 0; count < times; count++) await button.click();
  }

  async goTo(moment: number | string): Promise<void> {
    await this.page.locator("#moment").fill(String(moment));
    await this.page.keyboard.press("Enter");
  }

  async isAt(moment: string | RegExp): Promise<void> {
    await eventually(() => this.page.locator("#moment").inputValue(), moment);
  }

  async playFast(): Promise<void> {
    await this.page.locator("#speed").selectOption("1200");
    await this.page.locator("#play").click();
  }

  async toggleBreakpoint(line: number): Promise<void> {
    const numbers = this.page.locator(".cm-lineNumbers > :visible");
    await numbers.getByText(String(line), { exact: true }).click();
  }

  async anotherTab(url = playground.url): Promise<Visitor> {
    const tab = new Visitor(await this.page.context().newPage());
    await tab.page.goto(url);
    return tab;
  }

  async open(name: string, bytes: Uint8Array | string): Promise<void> {
    const chooser = this.page.waitForEvent("filechooser");
    await this.press("Open");
    const file = { name, mimeType: "", buffer: Buffer.from(bytes) };
    await (await chooser).setFiles(file);
  }

  async pick(example: string): Promise<void> {
    await this.page.locator("#examples").selectOption(example);
    await this.hasProgram(exampleText(example));
  }

  /** Taps squares, which are named as in `77`. */
  async tap(...squares: string[]): Promise<void> {
    for (const square of squares) {
      await this.page.locator(`[data-square="${square}"]`).click();
    }
  }

  async share(): Promise<string> {
    await this.press("Share");
    await this.sees(this.notice, /address bar/);
    return this.page.evaluate(() => location.href);
  }

  /** The beginning of each of the user's programs, the latest first. */
  async programs(): Promise<string[]> {
    await this.press("Programs");
    const previews = await this.page.locator(".preview").allTextContents();
    await this.press("Close");
    return previews;
  }

  /** Opens the stored program that has this preview. */
  async reopen(preview: string): Promise<void> {
    await this.press("Programs");
    await this.page
      .getByText(preview, { exact: true })
      .and(this.page.locator(".preview"))
      .click();
  }

  /** Presses a button, and returns the path of what it downloads. */
  async download(button: string): Promise<string> {
    const download = this.page.waitForEvent("download");
    await this.press(button);
    return (await download).path();
  }

  /** Waits until all of each element is in the window, and nothing covers it. */
  async hasInView(...selectors: string[]): Promise<void> {
    const isHidden = (selector: string) => {
      const element = document.querySelector(selector)!;
      const { left, right, top, bottom } = element.getBoundingClientRect();
      const x = (left + right) / 2;
      return [top + 3, bottom - 3].some((y) => {
        const found = document.elementFromPoint(x, y);
        return !found || !element.contains(found);
      });
    };
    for (const selector of selectors) {
      const read = async () =>
        (await this.page.evaluate(isHidden, selector)) ? "no" : selector;
      await eventually(read, selector);
    }
  }

  /** Waits until the elements' text, joined by spaces, is as expected. */
  async sees(
    where: Locator | string,
    expected: string | RegExp,
  ): Promise<void> {
    const locator =
      typeof where === "string" ? this.page.locator(where) : where;
    await eventually(
      async () => (await locator.allTextContents()).join(" "),
      expected,
    );
  }

  async hasProgram(expected: string | RegExp): Promise<void> {
    await eventually(() => this.page.evaluate(textOfEditor), expected);
  }

  async hasLanguage(extension: string): Promise<void> {
    const menu = this.page.locator("#language");
    await eventually(() => menu.inputValue(), extension);
  }
}

async function eventually(
  read: () => Promise<string>,
  expected: string | RegExp,
) {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    const text = await read();
    if (typeof expected === "string" ? text === expected : expected.test(text))
      return;
    if (Date.now() > deadline)
      assert.fail(`expected ${expected}, and saw ${text.slice(0, 300)}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/**
 * Defines a test that starts with a first visit to the page. The test also fails if the
 * page throws an error, or sends a request to another site.
 */
export function visit(
  name: string,
  body: (visitor: Visitor) => Promise<void>,
  options?: BrowserContextOptions,
): void {
  test(name, async () => {
    const page = await playground.newPage(options);
    const mishaps: string[] = [];
    page.on("pageerror", (error) => mishaps.push(String(error)));
    // CodeMirror catches what its extensions throw, and logs it.
    page.on("console", (message) => {
      if (/CodeMirror|Content Security/.test(message.text()))
        mishaps.push(message.text());
    });
    page.on("dialog", (dialog) => mishaps.push(dialog.message()));
    page.on("request", (request) => {
      if (!request.url().startsWith(playground.url))
        mishaps.push(request.url());
    });
    try {
      await page.goto(playground.url);
      const visitor = new Visitor(page);
      await visitor.hasProgram(/▲/);
      await visitor.settles();
      await body(visitor);
      assert.deepEqual(mishaps, []);
    } finally {
      await page.context().close();
    }
  });
}
