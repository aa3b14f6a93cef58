// The page explains itself, in both of its languages.

import assert from "node:assert/strict";
import { test } from "node:test";
import { EMPTY_DRAFT, requestFor } from "../src/draft.js";
import { ENGLISH } from "../src/english.js";
import { JAPANESE } from "../src/japanese.js";
import { JAPANESE_REASONS } from "../src/japanese-reasons.js";
import { abbreviate } from "../src/numbers.js";
import { wordingOf } from "../src/reasons.js";
import { ask } from "./oracle.js";
import { visit, type Visitor } from "./visitor.js";

const IN_JAPAN = { locale: "ja-JP", viewport: { width: 360, height: 640 } };

/**
 * Mistakes that a beginner might make, each with a piece of the Japanese message that it
 * should get.
 */
const MISTAKES: [extension: string, source: string, japanese: string][] = [
  ["modan", "*1 ▲５八飛", "ラベル *8 がありません"],
  ["modan", "▲５八馬", "スタックが空なので"],
  ["modan", "▲１一金 △２一香", "0 で割った余り"],
  ["modan", "▲１二金 △１一玉", "文字コード -1 の"],
  ["mdasm", "floor_div r2 #0", "0 では割れません"],
  ["mdasm", "array a = r7 u8\nsub r2 r3\nload r4 a r2", "-1 は配列の添字"],
  ["mdasm", "array a = r7 u1\nstore a r2 r3", "3 は u1 型のセルに"],
  ["mdasm", "array a = r7 u8\nsub a r3\nload r4 a r2", "-3 は配列では"],
  ["modan", "ことば", "指し手がないので"],
  ["modan", "▲５八飛", "r8 の値と同じ番号"],
  ["modan", "▲５八飛 ▲７六歩 *8", "この手は実行されません"],
  ["modan", "▲５八飛 ▲７六歩 ▲７六歩 *8", "ここからの 2 手"],
  ["modan", "*1 *1 ▲７六歩", "同じラベル"],
  ["modan", "▲７六成銀", "成銀は命令ではない"],
  ["modan", "▲７六", "駒の名前がない"],
  ["modan", "▲７歩", "段がないので"],
  ["modan", "▲７　歩", "歩には段が必要"],
  ["modan", "▲同　歩", "「同」の前に"],
  ["modan", "▲７六歩 △34歩", "正式でない書き方"],
  ["mdasm", "mvo r2 r3", "「mov」の間違い"],
  ["kif", "1 ７六歩(77)\n3 ３四歩(33)", "ここは 2 手目のはず"],
  ["usi", "startpos moves 7g7f\nstartpos moves 2g2f", "2 局分の棋譜"],
  ["bf", "[", "「[」に対応する"],
  ["bsm", "まじぇまじぇ", "値が二つ必要"],
  ["twn", "POP", "スタックが空です（0x00 番地）"],
  ["twn", "a: PUSH 1 JMZ a", "スタックがいっぱい"],
  ["twn", "RET", "戻り先の CALL"],
  ["twn", "a: CALL a", "CALL が深すぎ"],
  ["twn", "PUSH 1 DIVI 0", "0 では割れません"],
  ["twn", "0xEE", "0xEE という命令"],
  ["twn", "PUSH 9 SYSCALL", "9 番のシステムコール"],
  ["twn", "LOADI 3", "メモリの 3 番"],
  ["twn", "PUSH", "オペランドがありません"],
];

async function run(visitor: Visitor, extension: string, source: string) {
  await visitor.write(extension, source);
  await visitor.page.locator("#run").click();
}

function literally(text: string): RegExp {
  return new RegExp(text.replace(/[*[]/g, "\\$&"));
}

visit(
  "a phone's first screen says what this is, and the help has each piece",
  async (visitor) => {
    await visitor.sees("#tagline", /将棋.*プログラム/);
    await visitor.hasInView("#tagline", "#begin-lesson", "#help");
    await visitor.press("使い方");
    await visitor.sees(
      "#help-pieces dt",
      "歩 金 銀 桂 香 と 玉 王 飛 角 龍 馬",
    );
    await visitor.sees("#help-pieces dd", /^X に Y を足します。/);
    await visitor.sees("#help-idea", /ラベルは.*スタックは/);
    await visitor.sees("#help-details h3", /ニーモニック Brainfuck twn アル中/);
  },
  IN_JAPAN,
);

visit(
  "what a beginner meets is in Japanese",
  async (visitor) => {
    for (const [extension, source, japanese] of MISTAKES) {
      await run(visitor, extension, source);
      await visitor.sees("#problems, #status", literally(japanese));
    }
    await run(visitor, "modan", "▲７六歩 ▲２六歩");
    await visitor.sees("#legality", /^2 手目の ▲２六歩 .*相手の手番/);
  },
  IN_JAPAN,
);

visit("a step is in plain words, with what it prints", async (visitor) => {
  await visitor.write("modan", "▲９八銀 △９二玉 ▲４六歩 △４二玉");
  const steps = [
    "Multiplies r9 by r8. r9 = 72",
    "Prints the character whose code is r9. Prints “H”",
    "Adds r6 to r4. r4 = 10",
    "Prints the character whose code is r4. Prints a line end",
  ];
  for (const step of steps) {
    await visitor.press("Step");
    await visitor.sees(".meaning, .effect", step);
  }
  const others = [
    ["mdasm", "floor_div r7 r2", "Divides r7 by r2, and rounds down."],
    ["bf", "+", "Adds 1 to the cell."],
    ["twn", "PUSH 7", "Puts 7 on the stack."],
    ["bsm", "かも", "Puts A on the stack."],
  ] as const;
  for (const [extension, source, meaning] of others) {
    await visitor.write(extension, source);
    await visitor.press("Step");
    await visitor.sees(".meaning", meaning);
  }
});

visit(
  "a printed text is shortened as a number only if it is one",
  async (visitor) => {
    await visitor.write(
      "mdasm",
      'print "99 bottles of beer"\nputn #18446744073709551616',
    );
    await visitor.press("Step");
    await visitor.sees(".effect", "Prints “99 bottles of beer”");
    await visitor.press("Step");
    await visitor.sees(".effect", "Prints “1.844…e+19”");
  },
);

visit("a store is one step, and its array shows as cells", async (visitor) => {
  await visitor.write("mdasm", "array cells = r7 u8\nstore cells r2 r3");
  await visitor.press("Step");
  await visitor.sees(".effect", "cells = []");
  await visitor.press("Step");
  await visitor.sees(
    ".meaning, .effect",
    "Puts r3 in cell r2 of the array cells. cells[2] = 3",
  );
  await visitor.sees("#arrays dd", "0 0 3");
  await visitor.sees("#arrays .changed dt", "2");
});

visit("a run that shows nothing says why", async (visitor) => {
  const cases = [
    ["modan", "words", /no move is an instruction/],
    ["modan", "▲７六歩", /no king's move/],
    ["modan", "▲５八玉", /invisible characters.*code 5\)/],
    ["bf", "+", /no “\.”/],
    ["modan", "▲５八王", ""],
  ] as const;
  for (const [extension, source, reason] of cases) {
    await run(visitor, extension, source);
    await visitor.sees(visitor.status, "Finished.");
    await visitor.sees("#silence", reason);
  }
});

test("each of the library's codes has Japanese, with the values that it has", () => {
  const reasons = ask(requestFor("reasons", EMPTY_DRAFT))!;
  const codes = reasons.map(({ code }) => code);
  assert.deepEqual(Object.keys(JAPANESE_REASONS).sort(), codes.sort());
  for (const reason of reasons) {
    // Some codes have another wording for a value that does not apply.
    const blanks = Object.keys(reason.values).map(
      (name) => [name, ""] as const,
    );
    for (const values of [reason.values, Object.fromEntries(blanks)]) {
      const { message, help } = wordingOf({ ...reason, values }, "ja");
      assert.match(message, /[ぁ-ん]/, reason.code);
      assert.doesNotMatch(message + help, /\{[a-z]+\}/, reason.code);
    }
  }
});

test("no advice names an option or a command", () => {
  const advice = ask(requestFor("reasons", EMPTY_DRAFT))!
    .map((reason) => `${reason.code}: ${wordingOf(reason, "en").help}`)
    .filter((help) => /--[a-z]|`shogimodan |\{[a-z]+\}/.test(help));
  assert.deepEqual(advice, []);
});

test("the tables of both languages have the same keys", () => {
  const tables = [
    "pieces",
    "statements",
    "brainfuck",
    "twn",
    "karakara",
    "lesson",
    "helpSections",
  ];
  for (const table of tables as (keyof typeof ENGLISH)[]) {
    assert.deepEqual(Object.keys(JAPANESE[table]), Object.keys(ENGLISH[table]));
  }
});

test("a number that is cut keeps its magnitude", () => {
  const cases = {
    "-2147483648": "-2147483648",
    "[10, 20, 30, 40]": "[10, 20, …]",
    "-Infinity": "-Infinity",
    "9.707746862520875e-32": "9.707…e-32",
    "-1.2345678e+300": "-1.234…e+300",
    "18446744073709551616": "1.844…e+19",
    "0.00012345678901": "0.00012345…",
    "123456789012.5": "1.234…e+11",
    "12345678901234... (2090 digits)": "1.234…e+2089",
  };
  for (const [value, short] of Object.entries(cases)) {
    assert.equal(abbreviate(value), short);
  }
});
