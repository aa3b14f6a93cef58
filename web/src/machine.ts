// The panel that shows the machine: the board, the last instruction, the
// registers, the stack and the tape.

import { Board } from "./board.js";
import { byId, html } from "./dom.js";
import type { Machine } from "./notations.js";
import type { Game, Position, State, Step } from "./protocol.js";
import { EMPTY_SCENE, fromArmies, loneMove, type Scene } from "./scene.js";
import type { Moment } from "./timeline.js";
import { words } from "./words.js";

const BLANK: State = {
  registers: [],
  stack: [],
  hasDeeperStack: false,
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
  game: Game | null;
  moment: Moment | undefined;
  /** The last instruction, as the source has it. */
  written: string;
}

export class MachinePanel {
  private readonly board = new Board();

  draw({ machine, game, moment, written }: View): void {
    const step = moment?.step;
    byId("machine").dataset["machine"] = machine;
    if (machine === "modan") this.drawGame(game, moment, written);
    drawInstruction(moment, written);

    const state = step?.state ?? STARTS[machine];
    const before = moment?.previous?.state ?? STARTS[machine];
    drawRegisters(state, before);
    drawStack(state);
    drawCells(state, machine);
  }

  private drawGame(
    game: Game | null,
    moment: Moment | undefined,
    written: string,
  ) {
    this.board.draw(
      game ? gameScene(game, moment?.step) : looseScene(moment, written),
    );
    byId("black-name").textContent = game?.names[0] || words.black;
    byId("white-name").textContent = game?.names[1] || words.white;
    byId("legality").textContent = game ? words.legalGame : words.looseMoves;
    byId("legality").classList.toggle("legal", game !== null);
    byId("download").hidden = !game;
  }
}

function gameScene(game: Game, step: Step | undefined): Scene {
  const at = step?.position;
  const played = at
    ? game.moves.filter((move) => !isAfter(move.position, at))
    : [];
  const last = played.at(-1);
  if (!last) return fromArmies(game.start);
  return { ...fromArmies(last.after), from: last.from, to: last.to };
}

function isAfter(a: Position, b: Position): boolean {
  return (a.line - b.line || a.column - b.column) > 0;
}

/** Where the source does not say whose move it is, the players take turns. */
function looseScene(moment: Moment | undefined, written: string): Scene {
  if (!moment?.step?.move) return EMPTY_SCENE;
  const { piece, file, rank } = moment.step.move;
  const isMarked = /^[▲☗▼+△☖▽-]/.test(written);
  const isWhite = isMarked ? /^[△☖▽-]/.test(written) : moment.count % 2 === 0;
  const side = isWhite ? "white" : "black";
  return loneMove({ side, face: piece }, { file, rank });
}

function drawInstruction(moment: Moment | undefined, written: string): void {
  const card = byId("instruction");
  if (!moment?.step) {
    return card.replaceChildren(html("p", "hint", words.notStarted));
  }
  const { instruction, effect } = moment.step;
  card.replaceChildren(
    html("span", "written", written),
    html("span", "number", words.stepCount(moment.count)),
    html("code", "mnemonic", instruction),
    html("code", "effect", effect),
  );
}

function entry(name: string, value: string, className: string): HTMLElement {
  const shown = html("dd", "", value);
  shown.title = value;
  return html("div", className, html("dt", "", name), shown);
}

function drawRegisters(state: State, before: State): void {
  const entries = state.registers.map(([name, value], index) => {
    const hasChanged = before.registers[index]?.[1] !== value;
    return entry(name, value, hasChanged ? "changed" : "");
  });
  byId("registers").replaceChildren(...entries);
}

function drawStack({ stack, hasDeeperStack }: State): void {
  const items = stack.map((value) => html("li", "", value));
  if (hasDeeperStack) items.push(html("li", "hint", "…"));
  if (items.length === 0) items.push(html("li", "hint", words.empty));
  byId("stack").replaceChildren(...items);
}

function drawCells({ cells, pointer }: State, machine: Machine): void {
  const titles = {
    modan: "",
    brainfuck: words.tape,
    twn: words.memory,
    karakara: words.labels,
  };
  byId("cells-title").textContent = titles[machine];
  const entries = cells.map(([address, value]) => {
    const cell = entry(String(address), value, value === "0" ? "zero" : "");
    if (address === pointer) cell.ariaCurrent = "true";
    return cell;
  });
  byId("cells").replaceChildren(...entries);
  byId("no-cells").hidden = cells.length > 0;
}
