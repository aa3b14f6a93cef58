// The one timeline: every panel shows the same moment, and any moment can be reached.

import assert from "node:assert/strict";
import { describe } from "node:test";
import { visit, type Visitor } from "./visitor.js";

const PANELS = "#sfen, mark.current, #instruction, #registers dd, #output";

/** It prints 3, 2 and 1. */
const COUNTDOWN = "set r2 3\nagain:\nputn r2\nsub r2 #1\njump_if r2 again";

function panelsOf({ page }: Visitor): Promise<string[]> {
  return page.locator(PANELS).allTextContents();
}

describe("one moment", () => {
  visit("going back shows what going on showed", async (visitor) => {
    await visitor.press("Step", 7);
    await visitor.isAt("7");
    const goingOn = await panelsOf(visitor);
    await visitor.press("Step", 5);
    await visitor.sees(visitor.output, "Hel");
    await visitor.press("Back", 5);
    await visitor.isAt("7");
    assert.deepEqual(await panelsOf(visitor), goingOn);
    await visitor.page.reload();
    await visitor.isAt("7");
    assert.deepEqual(await panelsOf(visitor), goingOn);
  });

  visit("moves that a jump passes over are marked as such", async (visitor) => {
    await visitor.write("modan", "▲７八飛 △３四歩 ▲２六歩 *8");
    await visitor.press("Step");
    await visitor.sees("mark.current, .effect", "▲７八飛 Jumps to *8");
    await visitor.sees('[data-square="78"].to', "飛");
    await visitor.sees(visitor.status, /^Finished.*later moves do not run/);
    await visitor.press("Step", 2);
    await visitor.sees('[data-square="26"].to', "歩");
    await visitor.sees(".written, .meaning", /^▲２六歩 Does not run: a jump/);
    await visitor.sees("#registers dd", "1 2 3 4 5 6 7 8 9");
  });

  visit("a step of mnemonics is a statement", async (visitor) => {
    await visitor.write("mdasm", 'print "Hello, "\nprint "world"');
    await visitor.sees("#length", "/ 2");
    await visitor.press("Step");
    await visitor.sees(visitor.output, "Hello, ");
    await visitor.sees(".number, .meaning", "Line 1 Prints the text.");
  });

  visit("the board follows what is typed", async (visitor) => {
    await visitor.write("modan", "");
    await visitor.type("▲７六歩 △５二王");
    await visitor.isAt("2");
    await visitor.sees(visitor.output, "5");
  });

  visit("typing clears the remark about the old run", async (visitor) => {
    await visitor.write("modan", "*8 ▲５八飛");
    await visitor.press("Run");
    await visitor.isAt(/,/);
    await visitor.press("Stop");
    await visitor.sees(visitor.status, "Stopped.");
    await visitor.type(" ");
    await visitor.isAt("1");
    await visitor.sees(visitor.status, "");
  });

  visit(
    "a change of the input says what it does to the run",
    async (visitor) => {
      await visitor.write("bf", "+[]");
      await visitor.press("Run");
      await visitor.isAt(/,/);
      await visitor.page.getByLabel("Input").fill("x");
      await visitor.sees(visitor.status, /^Back at the start, since/);
      await visitor.isAt("0");
    },
  );
});

describe("debugging", () => {
  visit(
    "a moment is reached by its number, or by the slider",
    async (visitor) => {
      // Each turn of the loop is two steps, and adds 1.
      await visitor.write("mdasm", "again:\nadd r2 r1\njump again");
      await visitor.goTo("４３，４４５");
      await visitor.sees(".effect", "r2 = 21725");
      await visitor.page.locator("#slider").fill("1001");
      await visitor.sees(".effect", "r2 = 503");
      await visitor.isAt("1,001");

      await visitor.write("mdasm", COUNTDOWN);
      await visitor.goTo(99);
      await visitor.isAt("10");
      await visitor.goTo("ten");
      await visitor.isAt("10");
    },
  );

  visit(
    "Run and Play stop at a breakpoint, each time round",
    async (visitor) => {
      await visitor.write("mdasm", COUNTDOWN);
      await visitor.toggleBreakpoint(4);
      await visitor.press("Run");
      await visitor.sees(visitor.status, "At the breakpoint on line 4.");
      await visitor.sees(".effect, #output", "3 r2 = 2");
      await visitor.playFast();
      await visitor.sees(".effect, #output", "32 r2 = 1");
      await visitor.sees(visitor.status, "At the breakpoint on line 4.");
      await visitor.toggleBreakpoint(4);
      await visitor.press("Run");
      await visitor.sees(visitor.status, "Finished.");
    },
  );

  visit(
    "a breakpoint stays with its line, and with its program",
    async (visitor) => {
      await visitor.write("mdasm", COUNTDOWN);
      await visitor.program.press("F9");
      await visitor.program.press("Control+Home");
      await visitor.program.press("Enter");
      await visitor.page.reload();
      await visitor.sees(".breakpoint", "6");
      await visitor.press("Run");
      await visitor.sees("mark.current", "jump_if r2 again");
      await visitor.sees(visitor.output, "3");
    },
  );

  visit("Stop shows the state, and Back goes on from it", async (visitor) => {
    await visitor.write("mdasm", "again:\nadd r2 r1\njump again");
    await visitor.press("Run");
    await visitor.isAt(/,/);
    await visitor.press("Stop");
    await visitor.sees(visitor.status, "Stopped.");
    const shown = await visitor.page.locator("#moment").inputValue();
    const moment = Number(shown.replaceAll(",", ""));
    const r2 = "#registers div:nth-child(2) dd";
    await visitor.sees(r2, String(2 + Math.ceil(moment / 2)));
    await visitor.press("Back", 2);
    await visitor.sees(r2, String(1 + Math.ceil(moment / 2)));
  });

  visit(
    "a very long run shows its output before its state",
    async (visitor) => {
      // The optimiser makes one operation of these billions of steps.
      await visitor.write("bf", `-[-]${"+".repeat(65)}.`);
      await visitor.page.getByLabel("Bits in a cell").selectOption("64");
      await visitor.press("Run");
      await visitor.sees(visitor.output, "A");
      await visitor.sees("#instruction", /takes longer to work out/);
      await visitor.sees("#state.unknown h2:visible", "Tape");
      await visitor.press("Rewind");
      await visitor.isAt("0");
      await visitor.sees(visitor.output, "");
    },
  );
});

describe("the editor", () => {
  visit("it has the library's colours and meanings", async (visitor) => {
    await visitor.write("mdasm", "jump end ; 😀 skip\nend: putn r2");
    await visitor.sees('[data-token="Label"]', /^end end:?$/);
    await visitor.sees('[data-token="Comment"]', "; 😀 skip");
    await visitor.page.locator('[data-token="InputOutput"]').hover();
    await visitor.sees(".hover code", "putn r2");
  });

  visit(
    "a move is completed from ASCII, with its meaning in Japanese",
    async (visitor) => {
      await visitor.write("modan", "");
      await visitor.type("76fu");
      await visitor.sees("[role=option]", /^▲７六歩r7 に r6 を足します。/);
      await visitor.page
        .getByRole("listbox")
        .getByRole("option")
        .first()
        .click();
      await visitor.hasProgram(/^▲７六歩 ?$/);
      await visitor.sees('[data-square="76"]', "歩");
    },
    { locale: "ja-JP" },
  );
});
