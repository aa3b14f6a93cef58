// What the tests of the page share: someone who visits it, and does things there.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";
import { launch, projectFile } from "../tools/browser.js";

/** How many milliseconds a test waits for the page to show something. */
const PATIENCE = Number(process.env["PATIENCE"] ?? 60_000);

export const playground = await launch();
after(() => playground.close());

export function exampleText(file: string): string {
  return readFileSync(projectFile(`examples/${file}`), "utf8");
}

export class Visitor {
  readonly program: Locator;
  readonly output: Locator;
  readonly status: Locator;
  readonly notice: Locator;

  constructor(readonly page: Page) {
    this.program = page.getByRole("textbox", { name: "Program" });
    this.output = page.getByLabel("Output");
    this.status = page.locator("#status");
    this.notice = page.getByRole("alert");
  }

  async write(extension: string, source: string, input = ""): Promise<void> {
    await this.page.getByLabel("Language").selectOption(extension);
    await this.program.fill(source);
    await this.page.getByLabel("Input").fill(input);
  }

  async press(name: string, times = 1): Promise<void> {
    for (let count = 0; count < times; count++) {
      await this.page.getByRole("button", { name }).click();
    }
  }

  async open(name: string, bytes: Uint8Array | string): Promise<void> {
    const chooser = this.page.waitForEvent("filechooser");
    await this.press("Open");
    const file = { name, mimeType: "", buffer: Buffer.from(bytes) };
    await (await chooser).setFiles(file);
  }

  async pick(example: string): Promise<void> {
    await this.page.getByLabel("Examples").selectOption(example);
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

  /** The beginning of each recent program, the latest first. */
  async recent(): Promise<string[]> {
    await this.press("Recent");
    const previews = await this.page.locator(".preview").allTextContents();
    await this.press("Close");
    return previews;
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
        // The editor's marks lie under its textarea.
        const cover = element.closest("#editor") ?? element;
        return !found || !cover.contains(found);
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
    await eventually(() => this.page.locator("#source").inputValue(), expected);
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

/** A test on a first visit. It also fails if the page throws, or asks another site. */
export function visit(
  name: string,
  body: (visitor: Visitor) => Promise<void>,
  options?: BrowserContextOptions,
): void {
  test(name, async () => {
    const page = await playground.newPage(options);
    const mishaps: string[] = [];
    page.on("pageerror", (error) => mishaps.push(String(error)));
    page.on("dialog", (dialog) => mishaps.push(dialog.message()));
    page.on("request", (request) => {
      if (!request.url().startsWith(playground.url))
        mishaps.push(request.url());
    });
    try {
      await page.goto(playground.url);
      const visitor = new Visitor(page);
      await visitor.hasProgram(/▲/);
      await body(visitor);
      assert.deepEqual(mishaps, []);
    } finally {
      await page.context().close();
    }
  });
}
