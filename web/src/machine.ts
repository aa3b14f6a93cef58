// The machine's state: the last instruction, the registers, the stacks and the
// tape.

import { button, byId, html } from "./dom.js";
import { meaningOfMove, meaningOfStep, outcomeOfMoment } from "./explain.js";
import type { Machine } from "./notations.js";
import { abbreviate } from "./numbers.js";
import type { GameMove, State } from "./protocol.js";
import { withSides } from "./sides.js";
import type { Moment } from "./timeline.js";
import { words } from "./words.js";

const BLANK: State = {
  registers: [],
  aliases: [],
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

export interface View {
  machine: Machine;
  moment: Moment | undefined;
  /** The last instruction, as the source has it. */
  written: string;
  /** Whether the program has been run, but where it has got to is not known. */
  isUnknown: boolean;
  /** The move on the board, if that is not following the run. */
  browsed: (GameMove & { number: number }) | undefined;
  /** Whether moves can be written on the board. */
  canPlay: boolean;
}

export function drawMachine(view: View): void {
  const { machine, moment, isUnknown } = view;
  document.body.dataset["machine"] = machine;
  byId("state").classList.toggle("unknown", isUnknown);
  drawInstruction(view);

  const state = moment?.step?.state ?? STARTS[machine];
  const before = moment?.previous?.state ?? STARTS[machine];
  drawRegisters(state, before);
  drawStack("stack", state.stack, state.hasDeeperStack);
  drawStack("calls", state.calls, false);
  drawCells(state, machine);
}

function drawInstruction(view: View): void {
  const { machine, moment, written, isUnknown, browsed } = view;
  const card = byId("instruction");
  if (browsed) {
    return card.replaceChildren(
      html("span", "written", ...withSides(browsed.notation)),
      html("span", "number", words.moveCount(browsed.number)),
      html("span", "meaning", meaningOfMove(pieceIn(browsed), browsed.to)),
    );
  }
  if (!moment?.step) {
    const start = view.canPlay ? words.stepOrTap : words.notStarted;
    const hint = isUnknown ? words.stateUnknown : start;
    return card.replaceChildren(html("p", "hint", hint));
  }
  card.replaceChildren(
    html("span", "written", ...withSides(written)),
    html("span", "number", words.stepCount(moment.count)),
    html("span", "meaning", meaningOfStep(moment.step, machine)),
    html("code", "mnemonic", moment.step.instruction),
    html("code", "effect", outcomeOfMoment(moment)),
  );
}

/** The piece that a move names: 銀 in `▲２三銀成`, and 成銀 in `▲２三成銀`. */
function pieceIn({ notation }: GameMove): string {
  return /^.(?:同\s?|..)(成?.)/u.exec(notation)?.[1] ?? "";
}

/** A long value is a button, which opens it. */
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

function drawRegisters(state: State, before: State): void {
  const entries = state.registers.map(([name, value], index) => {
    const hasChanged = before.registers[index]?.[1] !== value;
    const alias = state.aliases.find(([register]) => register === name)?.[1];
    const title = alias ? `${name} ${alias}` : name;
    return entry(title, value, hasChanged ? "changed" : "");
  });
  byId("registers").replaceChildren(...entries);
}

function drawStack(id: string, values: string[], isDeeper: boolean): void {
  const items = values.map((value) => html("li", "", valueOf(value)));
  if (isDeeper) items.push(html("li", "hint", "…"));
  if (items.length === 0) items.push(html("li", "hint", words.empty));
  byId(id).replaceChildren(...items);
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
  const entries = cells.slice(first).map(([address, value]) => {
    const cell = entry(String(address), value, value === "0" ? "zero" : "");
    if (address === pointer) cell.ariaCurrent = "true";
    return cell;
  });
  const tape = byId("cells");
  tape.replaceChildren(...entries);
  byId("no-cells").hidden = cells.length > 0;

  // The pointer stays in the middle, and the tape slides under it.
  const current = entries.find((cell) => cell.ariaCurrent);
  if (!current) return;
  const middle = current.offsetLeft + current.offsetWidth / 2;
  tape.scrollLeft = middle - tape.clientWidth / 2;
}
