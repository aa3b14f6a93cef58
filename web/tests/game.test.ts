// The board: replaying a game, and writing a program by playing.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe } from "node:test";
import type { Route } from "playwright-core";
import { projectFile } from "../tools/browser.js";
import { visit } from "./visitor.js";

/** 215 random moves, some by promoted silvers, knights or lances. */
const LONG_GAME = readFileSync(projectFile("web/tests/long_game.kifu"), "utf8");
/** The position after that game, as python-shogi gives it. */
const LAST_POSITION =
  "lnk3rnl/1s1+P5/p1p1+P+L3/6p2/1p1+B1+bS2/g6S1/1gg1g1PSp/L6K1/2P4N1 w RNP8p 216";

const EVEN_START =
  "lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b - 1";

describe("replaying", () => {
  visit(
    "Play goes through a real game, though its run fails",
    async (visitor) => {
      await visitor.paste(LONG_GAME);
      await visitor.hasLanguage("kif");
      await visitor.playFast();
      await visitor.sees("#sfen", LAST_POSITION);
      await visitor.isAt("215");
      await visitor.sees(
        '#status[data-tone="caution"]',
        /no label.*The game goes on/,
      );
      await visitor.sees("#black-hand li", "飛 桂 歩");
      await visitor.sees("#white-hand li", "歩8");
      await visitor.sees('[data-square="43"] .black', "杏");
      await visitor.hasInView("mark.current");
      await visitor.press("Back");
      await visitor.sees("#sfen", / b \S+ 215$/);
      await visitor.press("Rewind");
      await visitor.sees("#sfen", EVEN_START);
      await visitor.sees(visitor.status, "");
    },
  );

  visit("turn and check are stated", async (visitor) => {
    await visitor.write("modan", "▲７六歩 △３四歩 ▲３三角成");
    await visitor.sees("#turn", "Black to move");
    await visitor.press("End");
    await visitor.sees("#turn.check", "White is in check");
  });

  visit("each format is known by its content", async (visitor) => {
    const pastes = [
      ["PI\n+\n+7776FU\n", "Game record (CSA)"],
      ["position startpos moves 7g7f", "Game record (USI)"],
      ["▲７六歩", "ModanShogi"],
    ] as const;
    for (const [text, language] of pastes) {
      await visitor.paste(text);
      await visitor.sees("#language option:checked", language);
      await visitor.press("Step");
      await visitor.sees('[data-square="76"]', "歩");
    }
  });

  visit("a move that is no instruction is still played", async (visitor) => {
    const start = "sfen 4k4/9/9/9/9/9/9/+S8/4K4 b - 1";
    await visitor.write("usi", `position ${start} moves 9h9g 5a4a 9g9f`);
    await visitor.press("Step");
    await visitor.sees("#sfen", "4k4/9/9/9/9/9/+S8/9/4K4 w - 2");
    await visitor.sees(".written, .meaning", /^▲９七成銀 Does nothing/);
    await visitor.press("Step", 2);
    await visitor.sees("#sfen", "5k3/9/9/9/9/+S8/9/9/4K4 w - 4");
    await visitor.sees(".written, .meaning", /^▲９六成銀 Does nothing/);
    await visitor.press("Back");
    await visitor.sees(".meaning", /^Prints the character/);
  });

  visit("a foul is named, and the game before it stays", async (visitor) => {
    const moves = ["３四歩(33)", "７六歩(77)", "３五歩(34)", "７四歩(76)"];
    const lines = moves.map((move, index) => `${index + 1} ${move}`);
    await visitor.write("kif", ["手合割：香落ち", ...lines].join("\n"));
    await visitor.sees(
      "#legality",
      /move 4, .*７四歩.*reach that square\..* 5:/,
    );
    await visitor.press("Step");
    await visitor.sees('[data-square="34"] .white', "歩");
    await visitor.press("Step", 2);
    await visitor.sees('[data-square="35"] .white', "歩");
    assert.equal(await visitor.page.locator("#board .piece").count(), 39);
    assert.equal(await visitor.page.locator("#downloads").isVisible(), false);
  });

  visit("a game from its middle keeps its numbers", async (visitor) => {
    const start = "sfen 4k4/9/9/9/9/9/9/9/4K4 b - 41";
    await visitor.write("usi", `${start} moves 5i5h 5a5c`);
    await visitor.sees("#legality", /move 42, /);
  });

  visit("a text with no moves is no legal game", async (visitor) => {
    await visitor.write("modan", "just words");
    await visitor.sees("#legality", "No moves yet");
    assert.equal(await visitor.page.locator("#downloads").isVisible(), false);
  });

  visit("loading is shown, and after a failure the truth", async (visitor) => {
    const { page } = visitor;
    const held = new Promise<Route>(
      (got) => void page.route("**/*.wasm", got, { times: 1 }),
    );
    await page.reload();
    await visitor.hasProgram(/▲/);
    await visitor.sees("#legality", "Loading…");
    await (await held).abort();
    await visitor.sees("#legality", /Loading failed/);
    await visitor.press("Run");
    await visitor.sees(visitor.status, "Finished.");
    await visitor.sees("#legality", "A legal game");
  });
});

describe("writing by playing", () => {
  visit("the lesson leads to a program that prints", async (visitor) => {
    await visitor.press("Write your first program");
    await visitor.tap("77", "76");
    await visitor.sees("#lesson-text", /Undo move/);
    await visitor.press("Undo move");
    await visitor.sees("#lesson-text", /▲６八銀/);
    await visitor.tap("79", "68", "63", "64", "67", "66", "51", "62");
    await visitor.hasProgram("▲６八銀 △６四歩 ▲６六歩 △６二玉");
    await visitor.sees(visitor.output, "h");
    await visitor.sees("#lesson-text", /prints “h”/);
  });

  visit("each legal move says what it would do", async (visitor) => {
    await visitor.write("modan", "▲６八銀 △６四歩 ▲６六歩");
    await visitor.press("End");
    await visitor.tap("71");
    await visitor.sees("#choices .outcome", /r6 = 208/);
    await visitor.sees('[data-square="72"] .tag', "=14");
    await visitor.tap("82");
    await visitor.sees("#choices .outcome", /no label 2/);
    await visitor.tap("51");
    await visitor.sees('[data-square="62"] .tag', "“h”");
    await visitor.press(/△６二王/);
    await visitor.sees(visitor.output, "104");
  });

  visit("a piece promotes, and is dropped from the hand", async (visitor) => {
    await visitor.write("modan", "");
    await visitor.tap("77", "76", "33", "34", "88", "22");
    await visitor.press("Promote");
    await visitor.tap("31", "22");
    await visitor.press(/Black 角 in hand/);
    await visitor.tap("45");
    await visitor.hasProgram("▲７六歩 △３四歩 ▲２二角成 △同　銀\n▲４五角");
    await visitor.sees("#legality", "A legal game");
    await visitor.isAt("5");
  });

  visit(
    "a move from an earlier position keeps the old line",
    async (visitor) => {
      const record = "position startpos moves 7g7f 3c3d";
      await visitor.write("usi", record);
      await visitor.press("Step");
      await visitor.isAt("1");
      await visitor.tap("83", "84");
      await visitor.hasProgram("▲７六歩 △８四歩");
      assert.deepEqual(await visitor.programs(), ["▲７六歩 △８四歩", record]);
    },
  );

  visit(
    "a variation keeps the comments before it, and has a way back",
    async (visitor) => {
      const source = "Opening\n▲７六歩 mine\n△３四歩 ▲２六歩";
      await visitor.write("modan", source);
      await visitor.tap("77", "76");
      await visitor.isAt("1");
      await visitor.hasProgram(source);
      await visitor.tap("83", "84");
      await visitor.hasProgram("Opening\n▲７六歩 mine\n△８四歩");
      await visitor.press("Return to it");
      await visitor.hasProgram(source);
      await visitor.isAt("1");
    },
  );

  visit("Undo move takes back one move, and nothing else", async (visitor) => {
    const source = "Mine\n▲７六歩 △５二王 prints\n▲５八飛 fails\n△３四歩";
    await visitor.write("modan", source);
    await visitor.press("Run");
    await visitor.sees(visitor.status, /no label/);
    await visitor.press("Back");
    await visitor.press("Undo move");
    await visitor.hasProgram("Mine\n▲７六歩 △５二王 prints\n▲５八飛 fails");
    await visitor.press("Undo move");
    await visitor.hasProgram("Mine\n▲７六歩 △５二王 prints\n fails");
    await visitor.isAt("2");
    await visitor.sees("#registers dd", "1 2 3 4 5 6 13 8 9");
    await visitor.sees(visitor.output, "5");
    await visitor.press("Undo", 2);
    await visitor.hasProgram(source);
  });

  visit("a move after an error does not run, and says so", async (visitor) => {
    await visitor.write("modan", "");
    await visitor.tap("28", "58");
    await visitor.sees(
      "#instruction",
      /^▲５八飛Move 1there is no label 8 to jump to$/,
    );
    await visitor.tap("51");
    await visitor.sees("#choices li:first-child .hint", /^Will not run/);
    await visitor.tap("42");
    await visitor.sees(".written, .meaning", /^△４二玉 Does not run/);
    await visitor.sees(visitor.status, /no label 8/);
    await visitor.sees("mark.failed", "▲５八飛");
    await visitor.sees(visitor.output, "");
  });

  visit(
    "the lesson follows the board back, and outlasts a reload",
    async (visitor) => {
      await visitor.press("Write your first program");
      await visitor.sees("#lesson-text", /^[^6]*registers r1 to r9/);
      await visitor.tap("79", "68", "63", "64");
      await visitor.sees("#lesson-text", /▲６六歩/);
      await visitor.press("Back");
      await visitor.sees("#lesson-text", /△６四歩/);
      await visitor.press("Step");
      await visitor.isAt("2");
      await visitor.page.reload();
      await visitor.sees("#lesson:not([hidden]) p", /▲６六歩/);
      await visitor.tap("67", "66");
      await visitor.hasProgram("▲６八銀 △６四歩 ▲６六歩");
      assert.equal((await visitor.programs()).length, 1);
    },
  );

  visit("Escape leaves the focus on the board", async (visitor) => {
    await visitor.tap("77");
    await visitor.page.locator("#choices button").focus();
    await visitor.page.keyboard.press("Escape");
    await visitor.sees('[data-square="77"]:focus:not(.chosen)', "歩");
  });

  visit("a first move on the example starts afresh", async (visitor) => {
    await visitor.tap("77", "76");
    await visitor.hasProgram("▲７六歩");
  });

  visit("the keyboard plays too", async (visitor) => {
    await visitor.write("modan", "");
    await visitor.page.locator('#board [tabindex="0"]').focus();
    const keys =
      "Enter ArrowUp Enter ArrowUp ArrowUp ArrowUp Space ArrowDown Space";
    for (const key of keys.split(" ")) await visitor.page.keyboard.press(key);
    await visitor.hasProgram("▲７六歩 △７四歩");
  });
});
