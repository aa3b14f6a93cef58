// Work is never lost: the recent programs, reloads, links and the saved page.

import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { SHELF_LENGTH } from "../src/shelf.js";
import { projectFile } from "../tools/browser.js";
import { exampleText, playground, visit, Visitor } from "./visitor.js";

/** A draft and a link, in the forms that earlier versions wrote. */
const OLD_DRAFT =
  '{"extension":"bf","source":"old ,.","input":"x","cellBits":"16","eof":"zero"}';
const OLD_LINK =
  "#program=eJyrVkqtKEnNK87Mz1OyUkpKU9JRKs4vLUpOBfLyc1IUdPSAIpl5BaUlQIEKIDs5NSfHKbOkGMg1NAPyU_PTgMyq1KJ8pVoAtmEXnQ";

async function anotherTab({ page }: Visitor, url: string): Promise<Visitor> {
  const tab = new Visitor(await page.context().newPage());
  await tab.page.goto(url);
  return tab;
}

describe("recent programs", () => {
  visit(
    "an example, and whatever follows it, destroys nothing",
    async (visitor) => {
      await visitor.write("bf", "mine", "my input");
      await visitor.pick("hello.modan");
      await visitor.page.reload();
      await visitor.hasProgram(exampleText("hello.modan"));
      await visitor.share();
      await visitor.page.getByLabel("Input").fill("other");
      await visitor.pick("alphabet.bf");

      await visitor.press("Recent");
      await visitor.press("mine");
      await visitor.hasProgram("mine");
      assert.equal(
        await visitor.page.getByLabel("Language").inputValue(),
        "bf",
      );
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
    assert.deepEqual(await visitor.recent(), ["mine"]);
  });

  visit("going back to one program keeps the other", async (visitor) => {
    await visitor.write("bf", "earlier");
    await visitor.pick("hello.modan");
    await visitor.write("bf", "later");
    await visitor.press("Recent");
    await visitor.press("earlier");
    await visitor.program.press("End");
    await visitor.program.pressSequentially(" again");
    assert.deepEqual(await visitor.recent(), ["earlier again", "later"]);
  });

  visit("two tabs never overwrite each other", async (visitor) => {
    await visitor.write("bf", "mine");
    const linked = await anotherTab(visitor, playground.url + OLD_LINK);
    await linked.hasProgram("old ,.");
    await linked.program.pressSequentially("!");
    await visitor.page.reload();
    await visitor.hasProgram("mine");

    const twin = await anotherTab(visitor, playground.url);
    await twin.hasProgram("!old ,.");
    await twin.program.pressSequentially("a");
    await linked.program.pressSequentially("b");
    assert.deepEqual(await linked.recent(), ["!bold ,.", "a!old ,.", "mine"]);
  });

  visit("Ctrl+Z does not reach into another program", async (visitor) => {
    await visitor.write("bf", "mine");
    await visitor.program.pressSequentially(" and more");
    await visitor.program.press("Backspace");
    await visitor.pick("hello.modan");
    await visitor.program.press("Control+z");
    await visitor.program.press("Control+z");
    await visitor.hasProgram(exampleText("hello.modan"));
  });

  visit("the oldest goes, and any can be deleted", async (visitor) => {
    for (let number = 0; number <= SHELF_LENGTH; number++) {
      await visitor.program.fill(`program ${number}`);
    }
    await visitor.press("Recent");
    await visitor.page.getByRole("button", { name: "Delete" }).first().click();
    await visitor.press("For good?");
    await visitor.press("Close");
    const recent = await visitor.recent();
    assert.equal(recent.at(0), `program ${SHELF_LENGTH - 1}`);
    assert.equal(recent.at(-1), "program 1");
  });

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
      assert.deepEqual(await visitor.recent(), ["mine"]);
    },
  );

  visit("the draft of an earlier version opens", async (visitor) => {
    await visitor.page.evaluate(
      (json) => localStorage.setItem("shogimodan.draft", json),
      OLD_DRAFT,
    );
    const tab = await anotherTab(visitor, playground.url);
    await tab.hasProgram("old ,.");
    assert.equal(
      await tab.page.getByLabel("Bits in a cell").inputValue(),
      "16",
    );
    await tab.page.reload();
    await tab.press("Run");
    await tab.sees(tab.output, "x");
    assert.deepEqual(await tab.recent(), ["old ,."]);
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
    await visitor.sees("button:focus", /Save page/);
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
    await visitor.sees("#licence-text", /serde_json/);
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
    await visitor.page.goto(playground.url);
    await visitor.hasProgram("mine");
  });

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
