// The library by itself, outside any browser, for tests to compare the page with.

import { readFileSync } from "node:fs";
import type { Job, Jobs, Update, Request } from "../src/protocol.js";
import { perform } from "../src/wasm.js";
import { projectFile } from "../tools/browser.js";

const library = new WebAssembly.Module(
  readFileSync(projectFile("target/playground/shogimodan.wasm")),
);

/** There is no answer if the program is rejected. */
export function ask<J extends Job>(
  request: Request<J>,
  notify: (update: Update) => void = () => {},
): Jobs[J]["answer"] | undefined {
  const reply = perform(library, request, notify);
  return "answer" in reply ? reply.answer : undefined;
}
