// Times each program on the native interpreter and then in Chromium:
// `node bench.js BINARY PROGRAM...`.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { launch, openWithLibrary, runDirectly } from "./browser.js";

const [binary, ...programs] = process.argv.slice(2);
if (!binary || programs.length === 0) {
  throw new Error("give a shogimodan binary, and the programs to time");
}

const playground = await launch();
const page = await openWithLibrary(playground);

let sumOfLogarithms = 0;
for (const program of programs) {
  const started = performance.now();
  execFileSync(binary, ["--engine", "interp", program], { stdio: "ignore" });
  const native = (performance.now() - started) / 1000;

  const { ending, seconds } = await runDirectly(page, {
    name: program,
    options: {},
    limits: { memory: 2 ** 31, output: 2 ** 40 },
    source: new Uint8Array(readFileSync(program)),
    input: new Uint8Array(),
    keepsOutput: false,
  });
  if (ending?.kind !== "exit")
    throw new Error(`${program}: ${JSON.stringify(ending)}`);

  const figures = [native, seconds, seconds / native].map((figure) =>
    figure.toFixed(2),
  );
  console.log([basename(program), ...figures].join("\t"));
  sumOfLogarithms += Math.log(seconds / native);
}
console.log(
  `geometric mean\t${Math.exp(sumOfLogarithms / programs.length).toFixed(2)}`,
);
await playground.close();
