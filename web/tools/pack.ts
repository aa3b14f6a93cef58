// Finishes the site: `node pack.js SITE` bundles the scripts into `SITE/js/`, and adds
// the licences of their packages to the notices. It then packs all of the site into
// `SITE/shogimodan.html`, which works from a disk. `src/assets.ts` is what unpacks that.

import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { EXAMPLES } from "../src/notations.js";

const [site = "."] = process.argv.slice(2);

function read(name: string): Buffer {
  return readFileSync(join(site, name));
}

/** A script with all that it imports. esbuild escapes any `</script>` in it. */
function bundle(name: string): string {
  const { metafile } = buildSync({
    entryPoints: [fileURLToPath(new URL(`../src/${name}`, import.meta.url))],
    outfile: join(site, "js", name),
    bundle: true,
    minify: true,
    charset: "utf8",
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  for (const folder of new Set(packages)) addNotice(folder);
  return read(`js/${name}`).toString();
}

function addNotice(folder: string): void {
  const text = (name: string) => readFileSync(join(folder, name), "utf8");
  const manifest = JSON.parse(text("package.json")) as Record<string, string>;
  const { name, version, license } = manifest;
  const title = `===== ${name} v${version}: ${license} =====`;
  appendFileSync(join(site, "notices.txt"), `${title}\n\n${text("LICENSE")}\n`);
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
const script = bundle("main.js");
const worker = bundle("worker.js");
const icon = read("icon.svg").toString("base64");
const assets = [
  "shogimodan.wasm",
  "notices.txt",
  ...EXAMPLES.map(({ file }) => `examples/${file}`),
];

// The single file's content security policy allows only its own script, and no network.
// Inline styles are allowed because CodeMirror adds some.
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
  "style-src 'unsafe-inline'",
  "worker-src blob:",
  "img-src data:",
].join("; ");
const scripts = [
  ...assets.map(packedAsset),
  `<script type="text/plain" data-worker>${worker}</script>`,
  `<script type="module">${script}</script>`,
];

replace(/default-src .*(?=; base-uri)/, policy);
replace(/"icon\.svg"/g, `"data:image/svg+xml;base64,${icon}"`);
replace(/(<link rel="stylesheet".*\s*)+/, `<style>${style}</style>`);
replace(/<script type="module".*/, "");
replace(/<\/body>/, `${scripts.join("\n")}\n</body>`);
writeFileSync(join(site, "shogimodan.html"), page);
