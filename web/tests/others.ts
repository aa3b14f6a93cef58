// A short visit in Firefox and in WebKit, to the site and to the single file.
// `scripts/playground --test-others` runs it.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { projectFile } from "../tools/browser.js";
import { serve } from "../tools/serve.js";

/** The little that the visit asks of a browser. */
interface Driver {
  go(url: string): Promise<unknown>;
  click(selector: string): Promise<unknown>;
  evaluate(expression: string): Promise<unknown>;
  close(): Promise<unknown>;
}

const site = await serve(projectFile("target/playground"), 0);
after(() => site.server.close());
const singleFile = pathToFileURL(
  projectFile("target/playground/shogimodan.html"),
).href;

/** Playwright drives only its own build of Firefox. */
async function startFirefox(): Promise<Driver> {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: execFileSync("which", ["firefox-esr"]).toString().trim(),
    // The test needs no DNS. Without it, Firefox cannot contact its maker's servers.
    extraPrefsFirefox: { "network.dns.disabled": true },
  });
  const page = await browser.newPage();
  return {
    go: (url) => page.goto(url),
    click: (selector) => page.click(selector),
    evaluate: (expression) => page.evaluate(expression),
    close: () => browser.close(),
  };
}

/** Debian's WebKit speaks only WebDriver, which is JSON over HTTP. */
async function startWebKit(): Promise<Driver> {
  // Find a free port, by starting a server and closing it at once.
  const free = await serve(".", 0);
  await once(free.server.close(), "close");
  const driver = spawn("WebKitWebDriver", [`--port=${new URL(free.url).port}`]);
  after(() => driver.kill());

  async function post(path: string, body?: object): Promise<object> {
    const response = await fetch(free.url + path, {
      method: body ? "POST" : "DELETE",
      body: body ? JSON.stringify(body) : null,
    });
    const { value } = (await response.json()) as { value: object };
    assert.ok(response.ok, JSON.stringify(value));
    return value;
  }

  await until(
    () => fetch(`${free.url}status`).catch(() => false),
    "the driver",
  );
  const opened = await post("session", { capabilities: {} });
  const session = `session/${(opened as { sessionId: string }).sessionId}`;
  const evaluate = (expression: string) =>
    post(`${session}/execute/sync`, {
      script: `return ${expression}`,
      args: [],
    });
  return {
    go: (url) => post(`${session}/url`, { url }),
    // WebDriver's own click command refuses an element inside an SVG picture.
    async click(selector) {
      const element = `document.querySelector('${selector}')`;
      await evaluate(`${element}.scrollIntoView({ block: "nearest" })`);
      const box = await evaluate(`${element}.getBoundingClientRect().toJSON()`);
      const { x, y, width, height } = box as DOMRect;
      const middle = {
        x: Math.round(x + width / 2),
        y: Math.round(y + height / 2),
      };
      const actions = [
        { type: "pointerMove", ...middle },
        { type: "pointerDown", button: 0 },
        { type: "pointerUp", button: 0 },
      ];
      const mouse = { type: "pointer", id: "mouse", actions };
      await post(`${session}/actions`, { actions: [mouse] });
    },
    evaluate,
    close: () => post(session),
  };
}

async function until(holds: () => Promise<unknown>, what: string) {
  const deadline = Date.now() + 60_000;
  while (!(await holds())) {
    assert.ok(Date.now() < deadline, `waited in vain for ${what}`);
    await sleep(50);
  }
}

async function runStepAndShare(browser: Driver, url: string): Promise<void> {
  const sees = (selector: string, text: string) => {
    const read = `document.querySelector("${selector}")?.textContent`;
    return until(async () => (await browser.evaluate(read)) === text, text);
  };
  await browser.go(url);
  await sees("#legality", "A legal game");
  await browser.click("#run");
  await sees("#output", "Hello, shogi!\n");
  await sees("#status", "Finished.");
  await browser.click("#rewind");
  await sees("#output", "");
  await browser.click("#step");
  await sees(".number", "Move 1");

  await browser.click('[data-square="33"]');
  await browser.click('[data-square="34"]');
  await sees(".number", "Move 2");
  await browser.click("#share");
  await until(() => browser.evaluate("location.hash"), "a link");
  const link = String(await browser.evaluate("location.href"));

  await browser.evaluate("localStorage.clear()");
  await browser.go("about:blank");
  await browser.go(link);
  await sees(".cm-content", "▲７八金 △３四歩");
}

for (const [name, start] of [
  ["Firefox", startFirefox],
  ["WebKit", startWebKit],
] as const) {
  test(name, async (context) => {
    const browser = await start();
    try {
      await context.test("the site", () => runStepAndShare(browser, site.url));
      await context.test("the file", () =>
        runStepAndShare(browser, singleFile),
      );
    } finally {
      await browser.close();
    }
  });
}
