// Opens the built playground in Chromium, for the tests and the benchmark.

import { execSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import {
  type BrowserContextOptions,
  chromium,
  type Page,
} from "playwright-core";
import type { Diagnostic, Ending, Limits, Options } from "../src/protocol.js";
import { serve } from "./serve.js";

/** A path in the project. This file runs from `web/build/tools/`. */
export function projectFile(name: string): string {
  return fileURLToPath(new URL(`../../../${name}`, import.meta.url));
}

export interface Playground {
  url: string;
  /** A blank page, in a browser profile of its own. */
  newPage(options?: BrowserContextOptions): Promise<Page>;
  close(): Promise<void>;
}

export async function launch(): Promise<Playground> {
  // The site must work under any path, so the tests serve it under an unusual one.
  const { url, server } = await serve(
    projectFile("target/playground"),
    0,
    "/a/b/",
  );
  // The headless shell is Chromium without its windows, and opens a page much sooner.
  const lookUp = "command -v chromium-headless-shell || command -v chromium";
  const executablePath =
    process.env["CHROMIUM"] ?? execSync(lookUp).toString().trim();
  const browser = await chromium.launch({
    executablePath,
    // With no graphics card, Chromium would emulate one, which is slower than doing without.
    args: ["--disable-quic", "--disable-gpu"],
  });
  return {
    url,
    async newPage(options) {
      const profile = await browser.newContext({ locale: "en-GB", ...options });
      return profile.newPage();
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

export interface DirectRun {
  name: string;
  options: Options;
  limits: Limits;
  source: Uint8Array;
  input: Uint8Array;
  /** Whether to bring the output back. A benchmark's is too long. */
  keepsOutput: boolean;
}

export interface DirectResult {
  /** `null` if the source was rejected. */
  ending: Ending | null;
  output: number[];
  log: string;
  diagnostics: Diagnostic[];
  seconds: number;
}

type LibraryModule = typeof import("../src/library.js");

interface WithLibrary {
  libraryModule: LibraryModule;
  library?: InstanceType<LibraryModule["Library"]>;
}

/** Opens the page, and puts in it the module that `runDirectly` needs. */
export async function openWithLibrary(playground: Playground): Promise<Page> {
  const page = await playground.newPage();
  await page.goto(playground.url);
  const { outputFiles } = buildSync({
    entryPoints: [projectFile("web/build/src/library.js")],
    bundle: true,
    globalName: "bundled",
    footer: { js: "void (window.libraryModule = bundled);" },
    write: false,
  });
  await page.evaluate(outputFiles[0]!.text);
  return page;
}

/** Runs a program in the page's worker, without going through its controls. */
export function runDirectly(page: Page, run: DirectRun): Promise<DirectResult> {
  return page.evaluate(async ({ keepsOutput, ...request }) => {
    const kept = window as unknown as WithLibrary;
    const { Library, Refusal } = kept.libraryModule;
    const library = (kept.library ??= new Library());

    const result: DirectResult = {
      ending: null,
      output: [],
      log: "",
      diagnostics: [],
      seconds: 0,
    };
    try {
      const checked = await library.ask({ ...request, job: "check" });
      result.diagnostics = checked.diagnostics;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { ...result, diagnostics: error.diagnostics };
    }
    const started = performance.now();
    result.ending = await library.ask({ ...request, job: "run" }, (update) => {
      if (update.kind === "log")
        result.log += new TextDecoder().decode(update.bytes);
      if (update.kind === "output" && keepsOutput) {
        for (const byte of update.bytes) result.output.push(byte);
      }
    });
    result.seconds = (performance.now() - started) / 1000;
    return result;
  }, run);
}
