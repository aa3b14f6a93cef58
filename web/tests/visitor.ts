// What the tests of the page share: someone who visits it, and does things there.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { BrowserContextOptions, Locator, Page } from "playwright-core";
import { launch } from "../tools/browser.js";

export const playground = await launch();
after(() => playground.close());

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
  const deadline = Date.now() + 60_000;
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
      await page.close();
    }
  });
}
