// The cases in `tests/conformance/`, on the WebAssembly build in Chromium.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import type { Position } from "../src/protocol.js";
import {
  type DirectResult,
  type DirectRun,
  launch,
  openWithLibrary,
  projectFile,
  runDirectly,
} from "../tools/browser.js";

/** `docs/testing.md` has the keys. */
interface Case extends Streams {
  name: string;
  file: string;
  args?: string[];
  exit?: number;
  stderr?: string[];
  stdout_sha256?: string;
}

/** A case gives each of these as text, or under another key in hexadecimal. */
type Stream = "source" | "stdin" | "stdout";
type Streams = Partial<Record<Stream | `${Stream}_hex`, string>>;

const playground = await launch();
after(() => playground.close());

function bytesOf(given: Case, key: Stream): Uint8Array {
  const hex = given[`${key}_hex`];
  const text = hex ?? given[key] ?? "";
  return new Uint8Array(Buffer.from(text, hex === undefined ? "utf8" : "hex"));
}

function size(text: string): number {
  const power = " KMG".indexOf(text.at(-1)!);
  return parseInt(text) * 1024 ** Math.max(power, 0);
}

function runOf(given: Case): DirectRun {
  const options: Record<string, string | boolean> = {};
  const limits = { memory: 2 ** 30, output: 2 ** 30 };
  const args = [...(given.args ?? [])];
  for (let flag; (flag = args.shift());) {
    const key = flag.slice(2).replace(/-./g, (dash) => dash[1]!.toUpperCase());
    if (key === "strict" || key === "bang") options[key] = true;
    else if (key === "maxMemory") limits.memory = size(args.shift()!);
    else if (key === "maxOutput") limits.output = size(args.shift()!);
    else options[key] = args.shift()!;
  }
  const source = bytesOf(given, "source");
  const input = bytesOf(given, "stdin");
  return {
    name: given.file,
    options,
    limits,
    source,
    input,
    keepsOutput: true,
  };
}

/** Roughly what the command would write to standard error. */
function messagesOf(
  { diagnostics, log, ending }: DirectResult,
  file: string,
): string {
  const place = (at: Position | null) =>
    at ? `${file}:${at.line}:${at.column}` : file;
  const lines = diagnostics.map(
    ({ severity, message, help, start }) =>
      `${severity}: ${message} ${place(start)} ${help}`,
  );
  if (ending?.kind === "outputLimit") lines.push("output limit");
  if (ending && "message" in ending) {
    lines.push(
      `${place(ending.position)}: error: ${ending.message}; ${ending.help}`,
    );
  }
  return [log, ...lines].join("\n").toLowerCase();
}

function verify(given: Case, result: DirectResult): void {
  const status = result.ending?.kind === "exit" ? result.ending.status : 1;
  assert.equal(
    status,
    given.exit ?? 0,
    JSON.stringify(result.ending ?? result.diagnostics),
  );

  const output = Uint8Array.from(result.output);
  if (given.stdout_sha256) {
    assert.equal(
      createHash("sha256").update(output).digest("hex"),
      given.stdout_sha256,
    );
  } else {
    assert.deepEqual(output, bytesOf(given, "stdout"));
  }

  if (!given.stderr) assert.equal(result.log, "");
  const messages = messagesOf(result, given.file);
  for (const piece of given.stderr ?? []) {
    assert.ok(
      messages.includes(piece.toLowerCase()),
      `no "${piece}" in: ${messages}`,
    );
  }
}

const folder = projectFile("tests/conformance");
for (const file of readdirSync(folder)) {
  test(file, async () => {
    const lines = readFileSync(`${folder}/${file}`, "utf8").trim().split("\n");
    const cases = lines.map((line) => JSON.parse(line) as Case);
    const page = await openWithLibrary(playground);
    const failures = [];
    // WebAssembly has no clock. The page has its Stop button instead.
    for (const given of cases.filter(
      ({ args }) => !args?.includes("--time-limit"),
    )) {
      try {
        verify(given, await runDirectly(page, runOf(given)));
      } catch (error) {
        failures.push(`${given.name}: ${String(error)}`);
      }
    }
    assert.deepEqual(failures, []);
    await page.close();
  });
}
