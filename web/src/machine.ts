// Draws the machine at the current moment: the *card*, which says what the instruction
// did, and the registers, the arrays, the stacks and the tape.

import { button, byId, type Child, fill, html } from "./dom.js";
import { causeOfFailure, meaningOfStep, outcomeOfFrame } from "./explain.js";
import { type Machine, notationOf } from "./notations.js";
import { abbreviate } from "./numbers.js";
import { writtenAt } from "./positions.js";
import type { State } from "./protocol.js";
import type { View } from "./session.js";
import { withMoves, withPlayerMarks } from "./player-marks.js";
import { isPositionUnknown } from "./game-panel.js";
import { words } from "./words.js";

const BLANK: State = {
  registers: [],
  aliases: [],
  arrays: [],
  stack: [],
  hasDeeperStack: false,
  calls: [],
  cells: [],
  pointer: null,
};

/** Each machine before its first instruction. */
const STARTS: Record<Machine, State> = {
  modan: {
    ...BLANK,
    registers: Array.from("123456789", (digit) => [`r${digit}`, digit]),
  },
  brainfuck: {
    ...BLANK,
    cells: Array.from({ length: 32 }, (_, address) => [address, "0"]),
    pointer: 0,
  },
  twn: BLANK,
  karakara: {
    ...BLANK,
    registers: [
      ["A", "0"],
      ["flag", "false"],
    ],
  },
};

export function drawMachine(view: View): void {
  const { machine } = notationOf(view.draft.extension)!;
  const { step, previous, event } = view.frame;
  const card = byId("instruction");
  card.dataset["event"] = event;
  const lines = cardOf(view);
  const texts = lines.map((line) => line.textContent);
  fill(card, texts, () => lines);

  const state = step?.state ?? STARTS[machine];
  const before = previous?.state ?? STARTS[machine];
  byId("state").classList.toggle("unknown", event === "untraced");
  drawRegisters(state, before);
  drawArrays(state, before);
  drawStack("stack", state.stack, state.hasDeeperStack);
  drawStack("calls", state.calls, false);
  drawCells(state, machine);
}

function cardOf(view: View): HTMLElement[] {
  const { draft, game, frame } = view;
  const line = (className: string, text: string) =>
    html("span", className, ...withMoves(text));
  if (frame.event === "start") {
    const canPlay = game !== null && !game.foul;
    return [line("hint", canPlay ? words.stepOrTap : words.notStarted)];
  }
  if (frame.event === "untraced") return [line("hint", words.stateUnknown)];
  if (frame.event === "emptyRun") return [line("hint", words.emptyRun)];

  // A record may spell its moves as `7g7f`, and the card has the usual notation.
  const isMove = frame.position !== null && !isPositionUnknown(view);
  const move = isMove ? game?.moves[frame.played - 1] : undefined;
  const isRecord = notationOf(draft.extension)!.isRecord;
  const written =
    (isRecord && move?.notation) || writtenAt(draft, frame.position);
  const number = move
    ? words.moveNumber(game!.firstNumber + frame.played - 1)
    : frame.position && words.lineNumber(frame.position.line);
  const head = [
    html("span", "written", ...withPlayerMarks(written)),
    line("number", number ?? ""),
  ];
  switch (frame.event) {
    case "step":
      return [
        ...head,
        line("meaning", meaningOfStep(frame.step!, draft.extension)),
        line("effect", outcomeOfFrame(frame)),
      ];
    case "failure":
      return [...head, line("failure", causeOfFailure(frame.ending!).message)];
    default:
      return [...head, line("meaning", words.notRun[frame.event])];
  }
}

/** A long value is shortened, and becomes a button that shows all of it. */
function valueOf(value: string): HTMLElement | string {
  const short = abbreviate(value);
  if (short === value) return value;
  const toggle = () => {
    const opens = element.ariaExpanded !== "true";
    element.ariaExpanded = String(opens);
    element.textContent = opens ? value : short;
  };
  const element = button("value", toggle, short);
  element.ariaExpanded = "false";
  return element;
}

function entry(name: string, value: string, className: string): HTMLElement {
  const shown = html("dd", "", valueOf(value));
  return html("div", className, html("dt", "", name), shown);
}

function nameOf(register: string, { aliases }: State): string {
  const alias = aliases.find(([name]) => name === register)?.[1];
  return alias ? `${register} ${alias}` : register;
}

function drawRegisters(state: State, before: State): void {
  const rows = state.registers.map(([name, value], index) => {
    const isArray = state.arrays.some(({ register }) => register === name);
    const hasChanged = before.registers[index]?.[1] !== value;
    const shown = isArray ? words.array : value;
    return [nameOf(name, state), shown, hasChanged ? "changed" : ""] as const;
  });
  fill(byId("registers"), rows, () => rows.map((row) => entry(...row)));
}

function drawArrays(state: State, before: State): void {
  const drawn = ({ register, cells, length }: State["arrays"][0]): Child[] => {
    const old = before.arrays.find((array) => array.register === register);
    const cell = (value: string, index: number) => {
      const hasChanged = (old?.cells[index] ?? "0") !== value;
      const look = hasChanged ? "changed" : value === "0" ? "zero" : "";
      return entry(String(index), value, look);
    };
    const size = words.cellCount(cells.length, length);
    return [
      html("h2", "", html("code", "", nameOf(register, state)), ` ${size}`),
      html("dl", "cells", ...cells.map(cell)),
    ];
  };
  const content = [state.arrays, before.arrays, state.aliases];
  fill(byId("arrays"), content, () => state.arrays.flatMap(drawn));
  for (const box of byId("arrays").querySelectorAll("dl")) {
    const changed = box.querySelector<HTMLElement>(".changed");
    if (changed) box.scrollTop = changed.offsetTop - box.clientHeight / 2;
  }
}

function drawStack(id: string, values: string[], isDeeper: boolean): void {
  fill(byId(id), [values, isDeeper], () => {
    const items = values.map((value) => html("li", "", valueOf(value)));
    if (isDeeper) items.push(html("li", "hint", "…"));
    return items.length > 0 ? items : [html("li", "hint", words.empty)];
  });
}

function drawCells({ cells, pointer }: State, machine: Machine): void {
  const titles = {
    modan: "",
    brainfuck: words.tape,
    twn: words.memory,
    karakara: words.labels,
  };
  byId("cells-title").textContent = titles[machine];
  // Most programs never go left of cell 0, so unused cells there are left out.
  const first = cells.findIndex(
    ([address, value]) => address >= Math.min(pointer ?? 0, 0) || value !== "0",
  );
  const cell = ([address, value]: State["cells"][0]) => {
    const drawn = entry(String(address), value, value === "0" ? "zero" : "");
    if (address === pointer) drawn.ariaCurrent = "true";
    return drawn;
  };
  const tape = byId("cells");
  fill(tape, [cells, pointer], () => cells.slice(first).map(cell));
  byId("no-cells").hidden = cells.length > 0;

  // The pointer stays in the middle, and the tape slides under it.
  const current = tape.querySelector<HTMLElement>("[aria-current]");
  if (!current) return;
  const middle = current.offsetLeft + current.offsetWidth / 2;
  tape.scrollLeft = middle - tape.clientWidth / 2;
}
