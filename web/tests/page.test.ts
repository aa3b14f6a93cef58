// The page, as someone at a browser uses it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Route } from "playwright-core";
import { EXAMPLES } from "../src/notations.js";
import { SHOWN_BYTES } from "../src/transcript.js";
import { projectFile } from "../tools/browser.js";
import { exampleText, visit } from "./visitor.js";

/** It prints 42. */
const ANSWER = "▲７六銀 △同　王";
/** A legal game in which both bishops are taken. Its last move drops one. */
const EXCHANGE = "▲７六歩 △３四歩 ▲２二角成 △同　銀 ▲４五角";

describe("writing and running", () => {
  visit("each notation runs", async (visitor) => {
    const programs = [
      ["modan", ANSWER, "", "42"],
      ["mdasm", 'print "歩"', "", "歩"],
      ["bf", ",+.,+.", "Hh", "Ii"],
      ["twn", "PUSH 0 SYSCALL ADDI 2 PUSH 1 SYSCALL", "a", "c"],
      ["bsm", "アル中！！！b", "", "3\n"],
      ["usi", "startpos moves 4g4f 5a4b", "", "\n"],
    ] as const;
    for (const [extension, source, input, output] of programs) {
      await visitor.write(extension, source, input);
      await visitor.press("Run");
      await visitor.sees(visitor.status, "Finished.");
      await visitor.sees(visitor.output, output);
    }
  });

  visit("every example runs to its end", async (visitor) => {
    for (const { file } of EXAMPLES) {
      await visitor.pick(file);
      await visitor.press("Run");
      await visitor.sees(visitor.status, "Finished.");
      await visitor.sees(visitor.output, /\S/);
    }
  });

  visit("Brainfuck's cells and end of input can be chosen", async (visitor) => {
    await visitor.write("bf", ",");
    await visitor.page.getByLabel("Bits in a cell").selectOption("16");
    await visitor.page
      .getByLabel("Reading past the end")
      .selectOption("minus-one");
    await visitor.press("Step");
    await visitor.sees("#cells [aria-current] dd", "65535");
  });

  visit("errors, warnings and faults are marked", async (visitor) => {
    await visitor.write("mdasm", 'print "😀" ; fine\n1: 1: mvo r2 r3');
    await visitor.sees(".cm-lintRange-error", "mvo");
    await visitor.sees(".cm-lintRange-warning", "1:");
    await visitor.sees(
      "#problems .error",
      /2:7.*not a mnemonic.*did you mean `mov`/,
    );
    await visitor.press("Run");
    await visitor.sees(visitor.status, "The program has errors.");
    await visitor.press("2:7");
    await visitor.page.keyboard.type(";");
    await visitor.sees(".cm-lintRange-error", "");

    await visitor.write("modan", "😀 ▲７六王 △３四馬");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /stack is empty/);
    await visitor.sees("mark.failed", "△３四馬");
    await visitor.sees(visitor.output, "7");
  });

  visit("a run-time error has its place, and is in view", async (visitor) => {
    await visitor.write("modan", `${"▲７六歩\n".repeat(80)}  △３四馬`);
    await visitor.program.press("Control+Home");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /stack is empty 81:3/);
    await visitor.hasInView("mark.failed");
  });

  visit(
    "Run ends on the final state, and Back goes on from it",
    async (visitor) => {
      await visitor.pick("legal_countdown.modan");
      await visitor.press("Run");
      await visitor.sees(visitor.status, "Finished.");
      await visitor.sees("#registers dd", "1 12 3 4 0 10 13 8 9");
      await visitor.sees('[data-square="58"]', "飛");
      await visitor.isAt("23");
      await visitor.press("Back");
      await visitor.isAt("22");
      await visitor.sees(visitor.output, "5\n4\n3\n2\n1\n");
    },
  );

  visit("a last guess counts without a line end", async (visitor) => {
    await visitor.write("twn", exampleText("guess.twn"), "50\n58");
    await visitor.press("Run");
    await visitor.sees(visitor.output, "Guess: Higher\nGuess: Yes!\n");
    await visitor.page.getByLabel("Input").fill("50");
    await visitor.press("Run");
    await visitor.sees(visitor.status, "Finished with status 1.");
  });

  visit("a slow example gives way to a later one", async (visitor) => {
    const { page } = visitor;
    const slow = new Promise<Route>(
      (got) => void page.route("**/hello.modan", got),
    );
    await page.getByLabel("Examples").selectOption("hello.modan");
    await visitor.pick("alphabet.bf");
    const answered = page.waitForEvent("requestfinished");
    await (await slow).continue();
    await answered;
    await visitor.press("Run");
    await visitor.sees(visitor.status, "Finished.");
    await visitor.hasProgram(exampleText("alphabet.bf"));
  });

  visit("HTML in a source, an output or a name stays text", async (visitor) => {
    const markup = "<img src=x onerror=alert(1)><script>alert(2)</script>";
    await visitor.write("mdasm", `print "${markup}"`);
    await visitor.press("Run");
    await visitor.sees(visitor.output, markup);
    await visitor.sees(".written", `print "${markup}"`);
    await visitor.open(
      "a.kif",
      `先手：${markup}\n手数----指手--\n1 ７六歩(77)\n`,
    );
    await visitor.sees("#black-name", markup);
    await visitor.open("<img src=x>.twnd", "junk");
    await visitor.sees(visitor.notice, /Cannot open <img src=x>\.twnd/);
    assert.equal(
      await visitor.page.locator("body :is(script, img[src=x])").count(),
      0,
    );
  });
});

describe("limits", () => {
  visit("an endless loop shows its output, and stops", async (visitor) => {
    await visitor.write("bf", "++++++++[>++++++++<-]>+.[]");
    for (let round = 0; round < 2; round++) {
      await visitor.press("Run");
      await visitor.sees(visitor.output, "A");
      await visitor.sees(visitor.status, "Running…");
      await visitor.press("Stop");
      await visitor.sees(visitor.status, "Stopped.");
    }
  });

  visit("an endless printer reaches the output limit", async (visitor) => {
    for (const source of ["-[.]", ",[.,]"]) {
      await visitor.write("bf", source, "x");
      await visitor.press("Run");
      await visitor.sees(visitor.status, /output limit of 500\skB/);
      assert.equal((await visitor.output.textContent())?.length, SHOWN_BYTES);
      const saved = await visitor.download("Save all of it");
      assert.equal(statSync(saved).size, 500_000);
    }
    await visitor.write("twn", "again: PUSH 2 SYSCALL JMZ again");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /output limit/);
    await visitor.sees("#log", /=== VM STATE/);
  });

  visit("an endless pusher reaches the memory limit", async (visitor) => {
    await visitor.write("mdasm", "again:\npush r2\njump again");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /memory limit of 256\sMB/);
    await visitor.sees("mark.failed", "push r2");
  });
});

describe("watching", () => {
  visit("a legal game is played on the board, and back", async (visitor) => {
    await visitor.write("modan", EXCHANGE);
    await visitor.sees("#legality", "A legal game");
    assert.equal(await visitor.page.locator("#board .piece").count(), 40);
    await visitor.press("Step", 2);
    await visitor.sees("mark.current", "△３四歩");
    await visitor.sees(".meaning, .effect", "Adds r4 to r3. r3 = 7");
    await visitor.sees("#registers .changed", "r37");
    await visitor.sees('[data-square="34"] .white', "歩");
    await visitor.press("Back");
    await visitor.sees('[data-square="33"] .white', "歩");
    await visitor.sees('[data-square="76"] .black', "歩");
    await visitor.press("Rewind");
    await visitor.sees('[data-square="77"]', "歩");
    await visitor.sees("mark.current", "");
  });

  visit("a taken piece goes to the hand", async (visitor) => {
    // The label is where the bishop's jump goes, so that the game runs on.
    await visitor.write("modan", EXCHANGE.replace("△同", "*2 △同"));
    await visitor.press("Step", 3);
    await visitor.sees('[data-square="22"] .black .promoted', "馬");
    await visitor.sees("#black-hand", "角");
    await visitor.press("Step");
    await visitor.sees("#white-hand", "角");
  });

  visit("other moves are shown one by one, with the stack", async (visitor) => {
    await visitor.write("modan", "▲７六龍 △３二龍 ▲１九馬");
    await visitor.sees("#legality", /Not a legal game/);
    await visitor.press("Step", 2);
    await visitor.sees("#board .to .piece", "龍");
    await visitor.sees('[data-square="32"] .white', "龍");
    await visitor.sees("#stack li", "3 7");
  });

  visit("the other machines show their state", async (visitor) => {
    await visitor.write("bf", "++>-");
    await visitor.press("Step", 4);
    await visitor.sees("#cells dd", /^2 255 0 /);
    await visitor.sees("#cells [aria-current] dt", "1");
    await visitor.sees(visitor.status, "Finished.");

    await visitor.write("twn", "PUSH 7 PUSH 8 STOREI 3");
    await visitor.press("Step", 3);
    await visitor.sees("#stack li, #cells dt, #cells dd", "7 3 8");

    await visitor.write("bsm", "！かも！あつい");
    await visitor.press("Step", 4);
    await visitor.sees(
      "#registers dd, #stack li, #cells dt, #cells dd",
      "2 false 1 2 3",
    );
  });

  visit("a long value keeps its magnitude, and opens", async (visitor) => {
    const huge = "△９九銀".repeat(8);
    await visitor.write("modan", `${"▲１九桂".repeat(33)} ${huge}`);
    await visitor.press("Run");
    await visitor.sees("#registers .value", "3.235…e-32 1.932…e+244");
    await visitor.press("3.235…e-32");
    await visitor.sees("#registers .value", /^3\.235\d{10,}e-32 /);
  });

  visit("one of Karakara's words is marked at a time", async (visitor) => {
    await visitor.write("bsm", "かもかもしれない、アル 中です");
    for (const word of ["かも", "かも", "アル 中"]) {
      await visitor.press("Step");
      await visitor.sees("mark.current", word);
    }
  });

  visit("the tape scrolls with the pointer", async (visitor) => {
    await visitor.write("bf", `${">".repeat(31)}+>`);
    await visitor.press("Run");
    await visitor.sees("#cells [aria-current] dt", "32");
    await visitor.hasInView("#cells [aria-current]", "#cells div:not(.zero)");
  });

  visit("twn's calls and dumps show while stepping", async (visitor) => {
    await visitor.write("twn", "CALL f FIN f: PUSH 2 SYSCALL RET");
    await visitor.press("Step", 3);
    await visitor.sees("#calls li", "0x02");
    await visitor.sees("#log", /^=== VM STATE/);
    await visitor.press("Back");
    await visitor.sees("#log", "");
  });

  visit(
    "playing goes through a long run, and back takes output away",
    async (visitor) => {
      // Exactly 1024 steps, which is four whole windows of the timeline.
      await visitor.write(
        "bf",
        `${"+".repeat(1024 - 192 + 1)}.${"+-".repeat(94)}+.`,
      );
      await visitor.playFast();
      await visitor.sees(visitor.status, "Finished.");
      await visitor.isAt("1,024");
      await visitor.sees(visitor.output, "AB");
      await visitor.press("Back");
      await visitor.sees(visitor.output, "A");
    },
  );

  visit("playing an endless loop can be paused", async (visitor) => {
    await visitor.write("bf", "+[]");
    await visitor.playFast();
    await visitor.isAt(/\d,\d{3}/);
    await visitor.press("Pause");
    const paused = await visitor.page.locator("#moment").inputValue();
    await visitor.page.waitForTimeout(300);
    await visitor.isAt(paused);
  });
});

describe("composing", () => {
  visit(
    "a text becomes a game that ends in mate, and is saved",
    async (visitor) => {
      const { page } = visitor;
      await page.getByLabel("Speed").selectOption("1200");
      await page.getByLabel("Text to print").fill("Hi 歩");
      await visitor.press("Compose");
      await visitor.sees(visitor.output, "Hi 歩\n");
      await visitor.sees("#legality", "A legal game");
      await visitor.sees("#turn", /^Checkmate/);
      const picture = await visitor.download("Download picture");
      assert.match(readFileSync(picture, "utf8"), /^<svg.*@keyframes/s);

      const download = page.waitForEvent("download");
      await visitor.press("Download KIF");
      const kif = readFileSync(await (await download).path());
      await visitor.open((await download).suggestedFilename(), kif);
      await visitor.hasProgram(/手合割：平手/);
      await visitor.press("Run");
      await visitor.sees(visitor.output, "Hi 歩\n");
    },
  );

  visit(
    "a search shows progress and stops, and has a limit",
    async (visitor) => {
      await visitor.page.getByLabel("Text to print").fill("将棋".repeat(500));
      await visitor.press("Compose");
      await visitor.page.locator('progress:not([value="0"])').waitFor();
      await visitor.press("Cancel");
      await visitor.sees("#compose-status", "Stopped.");
      await visitor.page.getByLabel("Text to print").fill("x".repeat(1001));
      await visitor.press("Compose");
      await visitor.sees("#compose-status", /limit of 1000/);
    },
  );

  visit("the last request wins", async (visitor) => {
    const text = visitor.page.getByLabel("Text to print");
    await visitor.page.getByLabel("Speed").selectOption("1200");
    for (const wanted of ["将棋".repeat(500), "ok"]) {
      await text.fill(wanted);
      await visitor.press("Compose");
    }
    await visitor.sees(visitor.output, "ok\n");
  });

  visit(
    "typing does not end a search, and is not interrupted",
    async (visitor) => {
      await visitor.write("bf", ",.");
      await visitor.page.getByLabel("Text to print").fill("将棋");
      // Both at once, so that the search cannot end in between.
      await visitor.page.evaluate(() => {
        document.querySelector<HTMLElement>("#compose-button")!.click();
        document.querySelector<HTMLElement>("#input")!.focus();
        document.execCommand("insertText", false, "x");
      });
      await visitor.sees(visitor.notice, "A game has been found.");
      await visitor.hasProgram(",.");
      await visitor.page.locator("#offer").click();
      await visitor.hasProgram(/^▲/);
    },
  );

  visit("any program becomes a legal game", async (visitor) => {
    await visitor.pick("fizzbuzz.mdasm");
    await visitor.press("Run");
    await visitor.sees(visitor.status, "Finished.");
    const printed = await visitor.output.textContent();
    await visitor.press("Make the program a legal game");
    await visitor.sees("#legality", "A legal game");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /^Finished/);
    await visitor.sees(visitor.output, printed!);
  });

  visit(
    "making a game shows progress, and can be cancelled",
    async (visitor) => {
      const source = "▲１二歩 △３四銀 ▲５六と △１一王\n".repeat(400);
      await visitor.write("modan", source);
      await visitor.press("Make the program a legal game");
      await visitor.page.locator('progress:not([value="0"])').waitFor();
      await visitor.press("Cancel");
      await visitor.sees("#compose-status", "Stopped.");
      await visitor.hasProgram(source);
    },
  );
});

describe("files", () => {
  visit(
    "a file is opened in its encoding and its language",
    async (visitor) => {
      const shiftJis = Buffer.from("81a38256985a8be22081a293af814089a4", "hex");
      await visitor.open("a.modan", shiftJis);
      await visitor.hasProgram(ANSWER);

      await visitor.open("wrong.B", Buffer.from("\ufeff+[ 歩", "utf16le"));
      await visitor.hasProgram("+[ 歩");
      await visitor.sees(".cm-lintRange-error", "[");

      await visitor.open("a.twnd", "\0TWN\x01A\x01\x01\0");
      await visitor.hasProgram(/PUSH 65/);
      await visitor.press("Run");
      await visitor.sees(visitor.output, "A");
    },
  );

  visit("a file can be dropped", async (visitor) => {
    const dataTransfer = await visitor.page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["PI\n+\n+7776FU\n"], "a.csa"));
      return transfer;
    });
    await visitor.page.dispatchEvent("main", "drop", { dataTransfer });
    await visitor.hasProgram(/7776FU/);
    await visitor.press("Step");
    await visitor.sees('[data-square="76"]', "歩");
  });

  visit(
    "a bad file gets a message, and a good one destroys nothing",
    async (visitor) => {
      await visitor.write("bf", "mine");
      await visitor.open(
        "photo.png",
        Buffer.from("89504e470d0a1a0aff81ff00", "hex"),
      );
      await visitor.sees(visitor.notice, /Cannot open photo.png/);
      await visitor.open("huge.bf", "+".repeat(1_000_001));
      await visitor.sees(visitor.notice, /huge.bf is over the limit of 1\sMB/);
      await visitor.hasProgram("mine");

      await visitor.open("a.modan", ANSWER);
      await visitor.hasProgram(ANSWER);
      assert.deepEqual(await visitor.programs(), [ANSWER, "mine"]);
    },
  );
});

describe("for everyone", () => {
  visit(
    "the page follows the browser's language, and has a switch",
    async (visitor) => {
      await visitor.press("実行");
      await visitor.sees(visitor.status, "終了しました。");
      await visitor.press("English");
      await visitor.sees(visitor.status, "Finished.");
      await visitor.sees("#copy-sfen", "Copy");
      await visitor.page.reload();
      await visitor.sees("#run", /Run/);
    },
    { locale: "ja-JP" },
  );

  visit("the keyboard is enough", async (visitor) => {
    const { page } = visitor;
    const tabTo = async (selector: string) => {
      for (let count = 0; count < 30; count++) {
        await page.keyboard.press("Tab");
        if (await page.locator(`${selector}:focus`).count()) return;
      }
      assert.fail(`Tab never reaches ${selector}`);
    };
    await tabTo(".cm-content");
    await page.keyboard.press("Control+a");
    await page.keyboard.insertText(ANSWER);
    await page.keyboard.press("Control+Enter");
    await visitor.sees(visitor.output, "42");
    await tabTo("#compose-text");
    await tabTo("#back");
    await page.keyboard.press("Enter");
    await visitor.sees(".effect", "r7 = 42");
  });

  for (const locale of ["en", "ja"]) {
    visit(
      `nothing sticks out of a phone, in ${locale}`,
      async ({ page }) => {
        const stickingOut = await page.evaluate(() =>
          Array.from(document.querySelectorAll("button, select, .card, #board"))
            .filter((element) => {
              const isCut = element.scrollWidth > element.clientWidth + 1;
              return isCut || element.getBoundingClientRect().right > 320;
            })
            .map((element) => element.id),
        );
        assert.deepEqual(stickingOut, []);
      },
      { locale, viewport: { width: 320, height: 640 }, hasTouch: true },
    );
  }

  visit("it is light or dark as the system is", async ({ page }) => {
    const redOfPage = async (colorScheme: "light" | "dark") => {
      await page.emulateMedia({ colorScheme });
      const colour = await page.evaluate(
        () => getComputedStyle(document.body).backgroundColor,
      );
      return Number(/\d+/.exec(colour));
    };
    assert.ok((await redOfPage("light")) > 200);
    assert.ok((await redOfPage("dark")) < 50);
  });

  test("the site and the single file are each under 1.3 MB compressed", () => {
    const site = projectFile("target/playground");
    const sizes = readdirSync(site, { recursive: true, encoding: "utf8" })
      .filter((name) => name !== "shogimodan.html")
      .map((name) => `${site}/${name}`)
      .filter((path) => statSync(path).isFile())
      .map((path) => gzipSync(readFileSync(path)).length);
    const total = sizes.reduce((sum, size) => sum + size);
    assert.ok(total < 1_300_000, `${total} bytes`);
    const single = gzipSync(readFileSync(`${site}/shogimodan.html`)).length;
    assert.ok(single < 1_300_000, `${single} bytes in the single file`);
  });
});
