// Work is never lost: the user's programs, reloads, links and the saved page.

import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { projectFile } from "../tools/browser.js";
import { exampleText, playground, visit, Visitor } from "./visitor.js";

/** A draft and a link, in the forms that earlier versions wrote. */
const OLD_DRAFT =
  '{"extension":"bf","source":"old ,.","input":"x","cellBits":"16","eof":"zero"}';
const OLD_LINK =
  "#program=eJyrVkqtKEnNK87Mz1OyUkpKU9JRKs4vLUpOBfLyc1IUdPSAIpl5BaUlQIEKIDs5NSfHKbOkGMg1NAPyU_PTgMyq1KJ8pVoAtmEXnQ";

/** Two recent programs, as the second version kept them. */
const OLD_PROGRAMS = {
  "shogimodan.program.1700000000000-a":
    '{"extension":"modan","source":"▲７六銀 △同　王","input":"unused","cellBits":"8","eof":"unchanged","time":1700000000000}',
  "shogimodan.program.1700000000001-b":
    '{"extension":"bf","source":",.","input":"y","cellBits":"32","eof":"zero","time":1700000000001}',
};

describe("the user's programs", () => {
  visit(
    "an example, and whatever follows it, destroys nothing",
    async (visitor) => {
      await visitor.write("bf", "mine", "my input");
      await visitor.pick("reverse.bf");
      await visitor.page.reload();
      await visitor.hasProgram(exampleText("reverse.bf"));
      await visitor.share();
      await visitor.page.getByLabel("Input").fill("other");
      await visitor.pick("alphabet.bf");

      await visitor.reopen("mine");
      await visitor.hasProgram("mine");
      await visitor.hasLanguage("bf");
      assert.equal(
        await visitor.page.getByLabel("Input").inputValue(),
        "my input",
      );
    },
  );

  visit("what was shared and reloaded is still there", async (visitor) => {
    await visitor.write("bf", "mine");
    await visitor.share();
    await visitor.page.reload();
    await visitor.hasProgram("mine");
    await visitor.pick("hello.modan");
    assert.deepEqual(await visitor.programs(), ["mine"]);
  });

  visit("New begins another, and going back keeps both", async (visitor) => {
    await visitor.write("bf", "earlier");
    await visitor.press("New");
    await visitor.page.keyboard.type("later");
    await visitor.reopen("earlier");
    await visitor.type(" again");
    assert.deepEqual(await visitor.programs(), ["earlier again", "later"]);
  });

  visit("another language is another program", async (visitor) => {
    await visitor.write("bf", "+++");
    await visitor.page.getByLabel("Language").selectOption("twn");
    await visitor.hasProgram("");
    await visitor.press("Copy the last one's text");
    await visitor.hasProgram("+++");
    await visitor.press("Programs");
    await visitor.sees(".entry", /^\+{3}twn · .* \+{3}Brainfuck · /);
  });

  visit(
    "a pasted record leaves the program under it alone",
    async (visitor) => {
      await visitor.write("bf", "mine");
      await visitor.paste("startpos moves 7g7f");
      await visitor.hasLanguage("usi");
      await visitor.reopen("mine");
      await visitor.hasLanguage("bf");
    },
  );

  visit(
    "Japanese typing over a selection is one edit of one program",
    async (visitor) => {
      const { page } = visitor;
      await visitor.write("bsm", "mine");
      const keys = await page.context().newCDPSession(page);
      await visitor.program.press("Control+a");
      for (const text of [
        "あ",
        "あｒ",
        "ある",
        "あるｃ",
        "あるちゅう",
        "アル中",
      ]) {
        const caret = {
          selectionStart: text.length,
          selectionEnd: text.length,
        };
        await keys.send("Input.imeSetComposition", { text, ...caret });
        await visitor.hasProgram(text);
        // The check and the colours arrive in the middle of the composition.
        await visitor.settles();
      }
      await keys.send("Input.insertText", { text: "アル中" });
      await visitor.hasProgram("アル中");
      assert.deepEqual(await visitor.programs(), ["アル中"]);
      await visitor.press("Undo");
      await visitor.hasProgram("mine");
    },
  );

  visit(
    "what is typed over can be had again, even after a reload",
    async (visitor) => {
      const { page } = visitor;
      await visitor.write("bf", "mine\n");
      await page
        .locator(".cm-line")
        .first()
        .dblclick({ position: { x: 15, y: 10 } });
      await page.keyboard.type("x");
      await visitor.hasProgram("x\n");
      await visitor.pick("hello.modan");
      await page.reload();
      await visitor.reopen("x");
      await visitor.press("Undo");
      await visitor.hasProgram("mine\n");
      await visitor.press("Redo");
      await visitor.hasProgram("x\n");
    },
  );

  visit(
    "a second tab edits a copy, until the first is closed",
    async (visitor) => {
      await visitor.write("bf", "mine");
      const second = await visitor.anotherTab();
      await second.hasProgram("mine");
      await second.type("2");
      await second.sees(second.notice, /go to a copy/);
      assert.deepEqual(await second.programs(), ["mine2", "mine"]);
      await visitor.type("1");
      assert.deepEqual(await visitor.programs(), ["mine1", "mine2"]);

      await second.page.close();
      await visitor.reopen("mine2");
      await visitor.settles();
      await visitor.type("!");
      assert.deepEqual(await visitor.programs(), ["mine2!", "mine1"]);
    },
  );

  visit("Ctrl+Z does not reach into another program", async (visitor) => {
    await visitor.write("bf", "mine");
    await visitor.type(" and more");
    await visitor.pick("hello.modan");
    await visitor.program.press("Control+z");
    await visitor.hasProgram(exampleText("hello.modan"));
  });

  visit(
    "no program goes by itself, however many there are",
    async (visitor) => {
      await visitor.page.evaluate((json) => {
        for (let number = 0; number < 200; number++) {
          localStorage.setItem(`shogimodan.program.${number}`, json);
        }
      }, OLD_DRAFT);
      await visitor.write("bf", "mine");
      assert.equal((await visitor.programs()).length, 201);
    },
  );

  visit(
    "a deleted program can be restored, also after a double click",
    async (visitor) => {
      await visitor.write("bf", "mine");
      await visitor.press("Programs");
      await visitor.page.getByRole("button", { name: "Delete" }).dblclick();
      await visitor.press("Restore");
      await visitor.press("Close");
      assert.deepEqual(await visitor.programs(), ["mine"]);
      await visitor.press("Programs");
      await visitor.press("Delete");
      await visitor.page.reload();
      assert.deepEqual(await visitor.programs(), []);
    },
  );

  visit(
    "the recent programs of an earlier version open whole",
    async (visitor) => {
      await visitor.page.evaluate(
        (old) => Object.assign(localStorage, old),
        OLD_PROGRAMS,
      );
      const tab = await visitor.anotherTab();
      await tab.hasProgram(",.");
      await tab.sees("#cell-bits :checked, #eof :checked", "32 gives 0");
      await tab.press("Run");
      await tab.sees(tab.output, "y");
      await tab.reopen("▲７六銀 △同　王");
      await tab.hasLanguage("modan");
      assert.equal(
        await tab.page.locator("#input:visible").inputValue(),
        "unused",
      );
    },
  );

  visit(
    "without storage, it says so, and keeps work in the tab",
    async (visitor) => {
      await visitor.page.evaluate(() => {
        Storage.prototype.setItem = () => {
          throw new Error("full");
        };
      });
      await visitor.write("bf", "mine");
      await visitor.sees(visitor.notice, /cannot keep your work/);
      await visitor.pick("hello.modan");
      assert.deepEqual(await visitor.programs(), ["mine"]);
    },
  );

  visit("the draft of an earlier version opens", async (visitor) => {
    await visitor.page.evaluate(
      (json) => localStorage.setItem("shogimodan.draft", json),
      OLD_DRAFT,
    );
    const tab = await visitor.anotherTab();
    await tab.hasProgram("old ,.");
    assert.equal(
      await tab.page.getByLabel("Bits in a cell").inputValue(),
      "16",
    );
    await tab.page.reload();
    await tab.press("Run");
    await tab.sees(tab.output, "x");
    assert.deepEqual(await tab.programs(), ["old ,."]);
  });
});

describe("notices and the menu", () => {
  visit("they are true or absent", async (visitor) => {
    const examples = visitor.page.getByLabel("Examples");
    await visitor.share();
    await visitor.pick("hello.modan");
    assert.equal(await visitor.page.locator("#notice").isVisible(), false);
    assert.equal(await examples.inputValue(), "hello.modan");
    await visitor.open("a.bf", "+");
    await visitor.hasProgram("+");
    assert.equal(await examples.inputValue(), "");

    await visitor.share();
    await visitor.program.pressSequentially("-");
    assert.equal(await visitor.page.locator("#notice").isVisible(), false);
  });

  visit("dismissing a notice keeps the focus", async (visitor) => {
    await visitor.share();
    await visitor.press("Dismiss");
    await visitor.sees("button:focus", /New/);
  });
});

describe("the single file", () => {
  const folder = mkdtempSync(join(tmpdir(), "playground-"));
  after(() => rmSync(folder, { recursive: true }));

  /** Opens a copy of the file alone in a folder, with no network. */
  async function fromDisk(file: string): Promise<Visitor> {
    const copy = join(mkdtempSync(join(folder, "disk-")), "shogimodan.html");
    copyFileSync(file, copy);
    const visitor = new Visitor(await playground.newPage({ offline: true }));
    await visitor.page.goto(pathToFileURL(copy).href);
    return visitor;
  }

  test("it works from a disk, and has its licences", async () => {
    const built = projectFile("target/playground/shogimodan.html");
    const visitor = await fromDisk(built);
    await visitor.sees("#legality", "A legal game");
    await visitor.pick("alphabet.bf");
    await visitor.press("Run");
    await visitor.sees(visitor.output, /ABC|abc/);
    await visitor.press("Help");
    await visitor.page.getByText("Licences").click();
    await visitor.sees("#licence-text", /serde_json.*@codemirror\/view/s);
    await visitor.page.close();
  });

  visit("a saved page has the program, and saves itself", async (visitor) => {
    const awkward = ',. </script> <!-- $& "歩"';
    await visitor.write("bf", awkward, "a");
    const friend = await fromDisk(await visitor.download("Save page"));
    await friend.hasProgram(awkward);

    await friend.write("modan", "▲７六銀 △同　王");
    await friend.page.reload();
    await friend.hasProgram("▲７六銀 △同　王");
    const third = await fromDisk(await friend.download("Save page"));
    await third.hasProgram("▲７六銀 △同　王");
    await third.press("Run");
    await third.sees(third.output, "42");
    await Promise.all([friend.page.close(), third.page.close()]);
  });

  visit("a download outlives its click", async (visitor) => {
    const { page } = visitor;
    await page.evaluate(() => {
      URL.revokeObjectURL = () => document.body.classList.add("revoked");
    });
    await visitor.download("Download KIF");
    assert.equal(await page.locator(".revoked").count(), 0);
  });
});

describe("links and reloads", () => {
  visit("a link holds everything, and runs nothing", async (visitor) => {
    await visitor.write("bf", ",.,.,. 歩", "角");
    const friend = new Visitor(await playground.newPage());
    await friend.page.goto(await visitor.share());
    await friend.hasProgram(",.,.,. 歩");
    await friend.page.waitForTimeout(1000);
    await friend.sees(friend.output, "");
    await friend.sees("#length", "/ 0+");
    await friend.press("Run");
    await friend.sees(friend.output, "角");
    await friend.page.close();
  });

  visit("typing survives a reload, and a link", async (visitor) => {
    await visitor.write("bf", "theirs");
    const link = await visitor.share();
    await visitor.write("twn", "mine", "input");
    await visitor.page.reload();
    await visitor.hasProgram("mine");
    assert.equal(await visitor.page.getByLabel("Language").inputValue(), "twn");
    assert.equal(await visitor.page.getByLabel("Input").inputValue(), "input");

    await visitor.page.goto(link);
    await visitor.hasProgram("theirs");
    assert.deepEqual(await visitor.programs(), ["theirs", "mine"]);
  });

  visit(
    "a link's program outlasts a setting, a reload and a move",
    async (visitor) => {
      const tab = await visitor.anotherTab(playground.url + OLD_LINK);
      await tab.hasProgram("old ,.");
      await tab.sees("#cell-bits :checked, #eof :checked", "16 gives 0");
      await tab.page.getByLabel("Bits in a cell").selectOption("32");
      await tab.page.reload();
      await tab.hasProgram("old ,.");
      await tab.sees("#cell-bits :checked", "32");

      await visitor.write("modan", "▲７六歩 △３四歩");
      const friend = new Visitor(await playground.newPage());
      await friend.page.goto(await visitor.share());
      await friend.hasProgram(/▲/);
      await friend.tap("27", "26");
      await friend.hasProgram("▲２六歩");
      assert.deepEqual(await friend.programs(), ["▲２六歩", "▲７六歩 △３四歩"]);
      await friend.page.close();
    },
  );

  visit(
    "a damaged link gets a message, and changes nothing",
    async (visitor) => {
      await visitor.write("bf", "mine");
      const link = await visitor.share();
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
