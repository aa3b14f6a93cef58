// The page, as someone at a browser uses it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { describe, test } from "node:test";
import { deflateSync, gzipSync } from "node:zlib";
import { EXAMPLES } from "../src/notations.js";
import { projectFile } from "../tools/browser.js";
import { playground, visit, Visitor } from "./visitor.js";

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
      await visitor.page.getByLabel("Examples").selectOption(file);
      await visitor.hasProgram(
        readFileSync(projectFile(`examples/${file}`), "utf8"),
      );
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
    await visitor.sees("mark.error", "mvo");
    await visitor.sees("mark.warning", "1:");
    await visitor.sees(
      "#problems .error",
      /2:7.*not a mnemonic.*did you mean `mov`/,
    );
    await visitor.press("Run");
    await visitor.sees(visitor.status, "The program has errors.");
    await visitor.press("2:7");
    await visitor.page.keyboard.type(";");
    await visitor.sees("mark.error", "");

    await visitor.write("modan", "😀 ▲７六王 △３四馬");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /stack is empty/);
    await visitor.sees("mark.error", "△３四馬");
    await visitor.sees(visitor.output, "7");
  });

  visit("HTML in a source, an output or a name stays text", async (visitor) => {
    const markup = "<img src=x onerror=alert(1)><script>alert(2)</script>";
    await visitor.write("mdasm", `print "${markup}"`);
    await visitor.press("Run");
    await visitor.sees(visitor.output, markup);
    await visitor.press("Step");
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
      assert.equal((await visitor.output.textContent())?.length, 500_000);
    }
    await visitor.write("twn", "again: PUSH 2 SYSCALL JMZ again");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /output limit/);
    await visitor.sees("#log", /^=== VM STATE/);
  });

  visit("an endless pusher reaches the memory limit", async (visitor) => {
    await visitor.write("mdasm", "again:\npush r2\njump again");
    await visitor.press("Run");
    await visitor.sees(visitor.status, /memory limit of 256\sMB/);
    await visitor.sees("mark.error", "push r2");
  });
});

describe("watching", () => {
  visit("a legal game is played on the board, and back", async (visitor) => {
    await visitor.write("modan", EXCHANGE);
    await visitor.sees("#legality", "A legal game");
    assert.equal(await visitor.page.locator("#board .piece").count(), 40);
    await visitor.press("Step", 2);
    await visitor.sees("mark.current", "△３四歩");
    await visitor.sees("#instruction code", "add r3 r4 r3 = 7");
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
    await visitor.sees("#board .piece", "龍");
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

  visit(
    "playing goes through a long run, and back takes output away",
    async (visitor) => {
      // Exactly 1024 steps, which is two whole windows of the timeline.
      await visitor.write(
        "bf",
        `${"+".repeat(1024 - 192 + 1)}.${"+-".repeat(94)}+.`,
      );
      await visitor.page.getByLabel("Speed").press("End");
      await visitor.press("Play");
      await visitor.sees(visitor.status, "Finished.");
      await visitor.sees(".number", "No. 1024");
      await visitor.sees(visitor.output, "AB");
      await visitor.press("Back");
      await visitor.sees(visitor.output, "A");
    },
  );

  visit("playing an endless loop can be paused", async (visitor) => {
    await visitor.write("bf", "+[]");
    await visitor.page.getByLabel("Speed").press("End");
    await visitor.press("Play");
    await visitor.sees(".number", /\d{4}/);
    await visitor.press("Pause");
    await visitor.page.waitForTimeout(500);
    const paused = await visitor.page.locator(".number").innerText();
    await visitor.page.waitForTimeout(300);
    await visitor.sees(".number", paused);
  });
});

describe("composing", () => {
  visit("a text becomes a game, which is played and saved", async (visitor) => {
    const { page } = visitor;
    await page.getByLabel("Speed").press("End");
    await page.getByLabel("Text to print").fill("Hi 歩");
    await visitor.press("Compose");
    await visitor.sees(visitor.output, "Hi 歩\n");
    await visitor.sees("#legality", "A legal game");

    const download = page.waitForEvent("download");
    await visitor.press("Download KIF");
    const kif = readFileSync(await (await download).path());
    await visitor.open((await download).suggestedFilename(), kif);
    await visitor.hasProgram(/手合割：平手/);
    await visitor.press("Run");
    await visitor.sees(visitor.output, "Hi 歩\n");
  });

  visit(
    "a search shows progress and stops, and has a limit",
    async (visitor) => {
      await visitor.page.getByLabel("Text to print").fill("将棋".repeat(500));
      await visitor.press("Compose");
      await visitor.page.locator('progress:not([value="0"])').waitFor();
      await visitor.press("Stop");
      await visitor.sees("#compose-status", "Stopped.");
      await visitor.page.getByLabel("Text to print").fill("x".repeat(1001));
      await visitor.press("Compose");
      await visitor.sees("#compose-status", /limit of 1000/);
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
      await visitor.sees("mark.error", "[");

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
    "a bad file gets a message, and a good one can be taken back",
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
      await visitor.press("Bring it back");
      await visitor.hasProgram("mine");
    },
  );
});

describe("links and reloads", () => {
  async function share(visitor: Visitor): Promise<string> {
    await visitor.press("Share");
    await visitor.sees(visitor.notice, /address bar/);
    return visitor.page.evaluate(() => location.href);
  }

  visit("a link holds everything, and runs nothing", async (visitor) => {
    await visitor.write("bf", ",.,.,. 歩", "角");
    const friend = new Visitor(await playground.newPage());
    await friend.page.goto(await share(visitor));
    await friend.hasProgram(",.,.,. 歩");
    await friend.page.waitForTimeout(1000);
    await friend.sees(friend.output, "");
    await friend.press("Run");
    await friend.sees(friend.output, "角");
    await friend.page.close();
  });

  visit("typing survives a reload, and a link", async (visitor) => {
    await visitor.write("bf", "theirs");
    const link = await share(visitor);
    await visitor.write("twn", "mine", "input");
    await visitor.page.reload();
    await visitor.hasProgram("mine");
    assert.equal(await visitor.page.getByLabel("Language").inputValue(), "twn");
    assert.equal(await visitor.page.getByLabel("Input").inputValue(), "input");

    await visitor.page.goto(link);
    await visitor.hasProgram("theirs");
    await visitor.page.goto(playground.url);
    await visitor.hasProgram("mine");
  });

  visit(
    "a damaged link gets a message, and changes nothing",
    async (visitor) => {
      await visitor.write("bf", "mine");
      const link = await share(visitor);
      const packed = (json: string) =>
        `${playground.url}#program=${deflateSync(json).toString("base64url")}`;
      const draft = {
        extension: "bf",
        source: "",
        input: "",
        cellBits: "8",
        eof: "zero",
      };
      const damaged = [
        link.slice(0, -4),
        `${link.slice(0, -20)}AAAA${link.slice(-16)}`,
        `${link}%`,
        packed("null"),
        packed(JSON.stringify({ ...draft, extension: "exe" })),
        packed(JSON.stringify({ ...draft, source: "+".repeat(5_000_000) })),
      ];
      for (const url of damaged) {
        await visitor.press("Dismiss");
        await visitor.page.goto(url);
        await visitor.sees(visitor.notice, /link is damaged/);
        await visitor.hasProgram("mine");
      }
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
      await visitor.page.reload();
      await visitor.sees("#run", /Run/);
    },
    { locale: "ja-JP" },
  );

  visit("the keyboard is enough", async (visitor) => {
    const { page } = visitor;
    const tabTo = async (id: string) => {
      for (let count = 0; count < 30; count++) {
        await page.keyboard.press("Tab");
        if ((await page.evaluate(() => document.activeElement?.id)) === id)
          return;
      }
      assert.fail(`Tab never reaches ${id}`);
    };
    await tabTo("source");
    await page.keyboard.press("Control+a");
    await page.keyboard.insertText(ANSWER);
    await page.keyboard.press("Control+Enter");
    await visitor.sees(visitor.output, "42");
    await tabTo("step");
    await page.keyboard.press("Enter");
    await visitor.sees(".effect", "r7 = 42");
    await tabTo("compose-text");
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

  test("the whole site is under 1 MB compressed", () => {
    const site = projectFile("target/playground");
    const sizes = readdirSync(site, { recursive: true, encoding: "utf8" })
      .map((name) => `${site}/${name}`)
      .filter((path) => statSync(path).isFile())
      .map((path) => gzipSync(readFileSync(path)).length);
    const total = sizes.reduce((sum, size) => sum + size);
    assert.ok(total < 1_000_000, `${total} bytes`);
  });
});
