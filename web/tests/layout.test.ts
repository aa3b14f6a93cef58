// What is in view, in windows of several sizes.

import assert from "node:assert/strict";
import { visit } from "./visitor.js";

const PHONES = [
  { width: 360, height: 640 },
  { width: 390, height: 720 },
  { width: 740, height: 360 },
];

for (const viewport of PHONES) {
  visit(
    `what moves is in view at ${viewport.width} by ${viewport.height}`,
    async (visitor) => {
      const { page } = visitor;
      const watched = ["#board", "#output", "#controls"];
      for (const button of ["Run", "Play"]) {
        await page.evaluate(() => scrollTo(0, 0));
        await visitor.press(button);
        await visitor.hasInView(...watched);
      }
      await page.getByLabel("Text to print").fill("ok");
      await visitor.press("Compose");
      await visitor.sees(visitor.output, /^o/);
      await visitor.hasInView(...watched);

      await visitor.share();
      await visitor.hasInView("#notice");
      await visitor.pick("alphabet.bf");
      await visitor.press("Step");
      await visitor.hasInView("#cells", "#controls");
    },
    { viewport, hasTouch: true },
  );
}

for (const viewport of [PHONES[0]!, { width: 1024, height: 768 }]) {
  visit(
    `a picture fits, at a width of ${viewport.width}`,
    async (visitor) => {
      await visitor.pick("mandelbrot.modan");
      await visitor.press("Run");
      await visitor.sees(visitor.status, "Finished.");
      const overflow = await visitor.output.evaluate((box) => [
        box.scrollWidth - box.clientWidth,
        box.scrollHeight - box.clientHeight,
      ]);
      assert.deepEqual(overflow, [0, 0]);
      await visitor.hasInView("#output");
    },
    { viewport },
  );
}

visit(
  "errors leave the line that is being typed in view",
  async (visitor) => {
    await visitor.write("mdasm", `${"push r1\n".repeat(30)}aaa\nbbb\nccc`);
    await visitor.program.press("Control+End");
    await visitor.sees(".cm-lintRange-error", "aaa bbb ccc");
    await visitor.hasInView(".cm-line:last-child .cm-lintRange");
    const editor = await visitor.page.locator("#editor").boundingBox();
    assert.ok(editor!.height >= 90);
  },
  { viewport: { width: 1280, height: 650 } },
);

visit(
  "a line is wrapped between its moves, and the current one is in view",
  async (visitor) => {
    await visitor.write("modan", "▲７六歩 △同　金 ".repeat(40));
    await visitor.press("Run");
    await visitor.isAt("80");
    const heights = await visitor.page
      .locator("#editor .move")
      .evaluateAll((moves) =>
        moves.map((it) => it.getBoundingClientRect().height),
      );
    assert.ok(Math.max(...heights) < 30);
    await visitor.page.evaluate(() => scrollTo(0, 0));
    await visitor.hasInView("mark.current");
  },
  { viewport: PHONES[0]! },
);

visit(
  "on a phone, the lesson has its board, its registers and five lines of output",
  async (visitor) => {
    await visitor.press("はじめてのプログラム");
    const watched = ["#lesson", "#turn", "#board", "#registers", "#output"];
    await visitor.hasInView(...watched);
    await visitor.tap("79", "68", "63", "64", "67", "66", "51", "62");
    await visitor.sees(visitor.output, "h");
    await visitor.hasInView(...watched);
    const box = await visitor.output.boundingBox();
    assert.ok(box!.height >= 5 * 17.5);

    await visitor.press("最初へ");
    await visitor.tap("77", "76");
    await visitor.hasInView("#notice");
  },
  { viewport: PHONES[1]!, locale: "ja-JP", hasTouch: true },
);

visit(
  "a program that is no game says why beside its board, or has none",
  async (visitor) => {
    await visitor.pick("hello.modan");
    await visitor.press("Step");
    await visitor.sees("#legality", /^Not a legal game/);
    await visitor.hasInView("#board", "#standing");
    await visitor.pick("sieve.mdasm");
    assert.equal(await visitor.page.locator("#board").isVisible(), false);
  },
  { viewport: PHONES[1]! },
);

for (const viewport of [PHONES[1]!, { width: 960, height: 700 }]) {
  visit(
    `the controls keep their places and their room, at a width of ${viewport.width}`,
    async (visitor) => {
      const { page } = visitor;
      const before = await page.locator("#play").boundingBox();
      await visitor.pick("mandelbrot.modan");
      await visitor.press("Run");
      await visitor.sees(visitor.status, "Finished.");
      assert.deepEqual(await page.locator("#play").boundingBox(), before);
      await visitor.isAt(/^\d+,\d{3}/);
      const slider = await page.locator("#slider").boundingBox();
      assert.ok(slider!.width > 100, `${slider!.width} px`);
      const cut = await page
        .locator("#moment")
        .evaluate((box) => box.scrollWidth - box.clientWidth);
      assert.equal(cut, 0);
    },
    { viewport },
  );
}

visit(
  "in the dark, Black is black and White is white",
  async ({ page }) => {
    for (const place of ["#editor", ".player"]) {
      const colours = await page.evaluate((place) => {
        const colour = (mark: string) => {
          const element = document.querySelector(`${place} ${mark}`)!;
          return getComputedStyle(element, "::before").color;
        };
        return [colour(".black-mark"), colour(".white-mark")];
      }, place);
      assert.deepEqual(colours, ["rgb(0, 0, 0)", "rgb(255, 255, 255)"]);
    }
  },
  { colorScheme: "dark" },
);
