// Packs the site into one file that works from a disk: `node pack.js SITE` writes
// `SITE/shogimodan.html`. `src/assets.ts` is what unpacks it.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { EXAMPLES } from "../src/notations.js";

const [site = "."] = process.argv.slice(2);

function read(name: string): Buffer {
  return readFileSync(join(site, name));
}

/** A script with all that it imports. esbuild escapes any `</script>` in it. */
function bundle(name: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [join(site, name)],
    bundle: true,
    minify: true,
    charset: "utf8",
    write: false,
  });
  return outputFiles[0]!.text;
}

function packedAsset(name: string): string {
  const base64 = gzipSync(read(name), { level: 9 }).toString("base64");
  return `<script type="application/gzip" data-asset="${name}">${base64}</script>`;
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

let page = read("index.html").toString();

function replace(pattern: RegExp, text: string): void {
  if (page.search(pattern) < 0) throw new Error(`index.html has no ${pattern}`);
  page = page.replace(pattern, () => text);
}

const sheets = page.matchAll(/rel="stylesheet" href="(.*?)"/g);
const style = Array.from(sheets, ([, name]) => read(name!)).join("\n");
const script = bundle("js/main.js");
const icon = read("icon.svg").toString("base64");
const assets = [
  "shogimodan.wasm",
  "notices.txt",
  ...EXAMPLES.map(({ file }) => `examples/${file}`),
];

// Nothing but this script and this style is allowed, and no network at all.
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
  `style-src ${hashOf(style)}`,
  "worker-src blob:",
  "img-src data:",
].join("; ");
const scripts = [
  ...assets.map(packedAsset),
  `<script type="text/plain" data-worker>${bundle("js/worker.js")}</script>`,
  `<script type="module">${script}</script>`,
];

replace(/default-src 'self'; script-src [^;]*/, policy);
replace(/"icon\.svg"/g, `"data:image/svg+xml;base64,${icon}"`);
replace(/(<link rel="stylesheet".*\s*)+/, `<style>${style}</style>`);
replace(/<script type="module".*/, "");
replace(/<\/body>/, `${scripts.join("\n")}\n</body>`);
writeFileSync(join(site, "shogimodan.html"), page);
