// What is in view, in windows of several sizes.

import assert from "node:assert/strict";
import { visit } from "./visitor.js";

const PHONES = [
  { width: 360, height: 640 },
  { width: 390, height: 844 },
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
      await visitor.hasInView("#notice", "#share", "#examples");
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
    await visitor.sees("mark.error", "aaa bbb ccc");
    await visitor.hasInView("#backdrop div:last-child mark");
    const editor = await visitor.page.locator("#editor").boundingBox();
    assert.ok(editor!.height >= 90);
  },
  { viewport: { width: 1280, height: 650 } },
);

visit(
  "a line of moves is not broken, and scrolls to the current one",
  async (visitor) => {
    await visitor.write("modan", "▲７六歩 △同　金 ".repeat(20));
    await visitor.press("Run");
    await visitor.sees(".number", "No. 40");
    const row = await visitor.page.locator("#backdrop div").boundingBox();
    assert.equal(row!.height, 24);
    assert.ok(
      await visitor.page.locator("#editor").evaluate((it) => it.scrollLeft),
    );
  },
  { viewport: PHONES[0]! },
);

visit(
  "in the dark, Black is black and White is white",
  async ({ page }) => {
    for (const place of ["#backdrop", ".player"]) {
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
