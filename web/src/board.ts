// Draws a diagram as a shogi board, seen from Black's side, and tells of taps on it.

import { button, byId, fill, html, svg } from "./dom.js";
import type { Square } from "./protocol.js";
import {
  EMPTY_DIAGRAM,
  isPromoted,
  isSameSquare,
  type Piece,
  type Diagram,
  type Side,
} from "./diagram.js";
import { locale, words } from "./words.js";

/** A square is a little taller than it is wide, as on a real board. */
const WIDTH = 44;
const HEIGHT = 48;
/** The wood around the squares, where the coordinates are. */
const MARGIN = 20;
const RANKS = "一二三四五六七八九";

/** In the order of reading: from 9一 to 1九. */
const SQUARES: Square[] = Array.from({ length: 81 }, (_, index) => ({
  file: 9 - (index % 9),
  rank: 1 + Math.floor(index / 9),
}));

/** A piece's outline, around the middle of its square, with its point up. */
const WEDGE = "0,-21 13.5,-15.5 18.5,20 -18.5,20 -13.5,-15.5";

/** The pieces of a set come in several sizes. */
const SIZES: [faces: string, scale: number][] = [
  ["玉王", 1],
  ["飛角龍馬", 0.97],
  ["金銀全", 0.93],
  ["桂圭香杏", 0.89],
  ["歩と", 0.84],
];

/** A *spot* is anything that can be tapped: a square, or a kind of piece in a hand. */
export type Spot = Square | Piece;

/** A square that the chosen piece can go to, and what that would do. */
export interface Target extends Square {
  /** The move's result as it is written on the square, in about six characters. */
  brief: string;
  description: string;
}

const ARROWS: Record<string, [files: number, ranks: number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export class Board {
  private readonly squares = new Map<string, SVGElement>();
  private diagram = EMPTY_DIAGRAM;
  private chosen: Spot | undefined;
  private targets: Target[] = [];
  /** The squares that a lesson points at. */
  private advised: Square[] = [];
  /** The fields above as JSON, from when the board was last drawn. */
  private drawn = "";
  /** The one square that Tab stops at. The arrow keys reach the others. */
  private tabStop: Square = { file: 7, rank: 7 };

  onTap: (spot: Spot) => void = () => {};

  constructor() {
    const board = byId<SVGElement>("board");
    const width = 9 * WIDTH + 2 * MARGIN;
    const height = 9 * HEIGHT + 2 * MARGIN;
    board.setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${width} ${height}`);
    board.append(grid(), coordinates());
    for (const square of SQUARES) board.append(this.newSquare(square));
  }

  draw(diagram: Diagram): void {
    this.diagram = diagram;
    this.redraw();
  }

  choose(chosen: Spot | undefined, targets: Target[]): void {
    this.chosen = chosen;
    this.targets = targets;
    this.redraw();
  }

  advise(squares: Square[]): void {
    this.advised = squares;
    this.redraw();
  }

  /** Whether a spot has a piece of the player whose turn it is. */
  isToMove(spot: Spot): boolean {
    const { pieces, toMove } = this.diagram;
    const piece =
      "file" in spot ? pieces.find((it) => isSameSquare(it, spot)) : spot;
    return piece !== undefined && piece.side === toMove;
  }

  focus(square: Square = this.tabStop): void {
    this.squares.get(nameOf(square))?.focus({ preventScroll: true });
  }

  private redraw(): void {
    const { diagram, chosen, targets, advised } = this;
    const picture = JSON.stringify([diagram, chosen, targets, advised, locale]);
    if (picture === this.drawn) return;
    this.drawn = picture;
    for (const square of SQUARES) this.drawSquare(square);
    this.drawHand("black");
    this.drawHand("white");
  }

  private newSquare(square: Square): SVGElement {
    const { x, y } = middleOf(square);
    const element = svg("g", {
      role: "button",
      transform: `translate(${x} ${y})`,
      "data-square": nameOf(square),
    });
    element.addEventListener("click", () => this.onTap(square));
    element.addEventListener("keydown", (event) => this.press(square, event));
    element.addEventListener("focus", () => {
      this.squares.get(nameOf(this.tabStop))!.tabIndex = -1;
      this.tabStop = square;
      element.tabIndex = 0;
    });
    element.tabIndex = isSameSquare(square, this.tabStop) ? 0 : -1;
    this.squares.set(nameOf(square), element);
    return element;
  }

  private press(square: Square, event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) {
      const [files, ranks] = arrow;
      this.focus({ file: square.file + files, rank: square.rank + ranks });
    } else if (event.key === "Enter" || event.key === " ") {
      this.onTap(square);
    } else {
      return;
    }
    event.preventDefault();
  }

  private drawSquare(square: Square): void {
    const element = this.squares.get(nameOf(square))!;
    const isHere = (other?: Square | null) => isSameSquare(square, other);
    const piece = this.diagram.pieces.find(isHere);
    const target = this.targets.find(isHere);
    const isChosen = isSameSpot(square, this.chosen);
    const roles = {
      from: isHere(this.diagram.from),
      to: isHere(this.diagram.to),
      advised: this.advised.some(isHere),
      target: target !== undefined,
      chosen: isChosen,
    };
    for (const [role, isSo] of Object.entries(roles)) {
      element.classList.toggle(role, isSo);
    }
    element.ariaPressed = String(isChosen);
    element.ariaLabel = [
      `${square.file}${RANKS[square.rank - 1]}`,
      piece && `${words[piece.side]} ${piece.face}`,
      target?.description,
    ]
      .filter(Boolean)
      .join(" ");

    // A browser drops a click if the element under the pointer is replaced while the
    // button is down. So the square's children are replaced only if they have changed.
    const corner = { x: -WIDTH / 2, y: -HEIGHT / 2 };
    fill(element, [piece, target?.brief], () => [
      svg("rect", { ...corner, width: WIDTH, height: HEIGHT }),
      ...(piece ? [wedge(piece)] : []),
      ...(target?.brief ? [tag(target.brief)] : []),
    ]);
  }

  private drawHand(side: Side): void {
    const hand = byId(`${side}-hand`);
    const held = this.diagram.hands.filter((piece) => piece.side === side);
    fill(hand, held, () => held.map((piece) => this.heldPiece(piece)));
    for (const [index, element] of hand.querySelectorAll("button").entries()) {
      element.ariaPressed = String(isSameSpot(held[index]!, this.chosen));
    }
  }

  private heldPiece({ side, face, count }: Diagram["hands"][0]): HTMLElement {
    const element = button(
      "",
      () => this.onTap({ side, face }),
      picture({ side, face }),
      html("span", "count", count > 1 ? String(count) : ""),
    );
    element.ariaLabel = words.inHand(words[side], face, count);
    return html("li", "", element);
  }
}

export function isSameSpot(a: Spot, b: Spot | undefined): boolean {
  if (!b) return false;
  if ("file" in a) return "file" in b && isSameSquare(a, b);
  return !("file" in b) && a.side === b.side && a.face === b.face;
}

/** One piece, outside the board. */
export function picture(piece: Piece): SVGElement {
  return svg("svg", { viewBox: "-22 -24 44 48" }, wedge(piece));
}

function nameOf({ file, rank }: Square): string {
  return `${file}${rank}`;
}

/** Files count from the right, and ranks from the top. */
function middleOf({ file, rank }: Square): { x: number; y: number } {
  return { x: (9.5 - file) * WIDTH, y: (rank - 0.5) * HEIGHT };
}

function grid(): SVGElement {
  let lines = "";
  for (let line = 1; line < 9; line++) {
    lines += `M${line * WIDTH} 0v${9 * HEIGHT}M0 ${line * HEIGHT}h${9 * WIDTH}`;
  }
  const stars = [3, 6].flatMap((x) =>
    [3, 6].map((y) => svg("circle", { cx: x * WIDTH, cy: y * HEIGHT, r: 2.6 })),
  );
  const border = svg("rect", { width: 9 * WIDTH, height: 9 * HEIGHT });
  return svg(
    "g",
    { class: "grid" },
    svg("path", { d: lines }),
    border,
    ...stars,
  );
}

function coordinates(): SVGElement {
  const labels = Array.from(RANKS).flatMap((rank, index) => {
    const { x, y } = middleOf({ file: index + 1, rank: index + 1 });
    return [
      svg("text", { x, y: -MARGIN / 2 }, String(index + 1)),
      svg("text", { x: 9 * WIDTH + MARGIN / 2, y }, rank),
    ];
  });
  return svg("g", { class: "coordinates" }, ...labels);
}

function tag(text: string): SVGElement {
  const box = { x: -21, y: 7, width: 42, height: 16, rx: 4 };
  return svg(
    "g",
    { class: "tag" },
    svg("rect", box),
    svg("text", { y: 15 }, text),
  );
}

function wedge({ side, face }: Piece): SVGElement {
  const scale = SIZES.find(([faces]) => faces.includes(face))?.[1] ?? 1;
  const transform = `rotate(${side === "white" ? 180 : 0}) scale(${scale})`;
  // The shadow's offset is not rotated with the piece, so it falls downwards for both
  // players.
  const shadow = svg("polygon", {
    class: "shadow",
    points: WEDGE,
    transform: `translate(0.8 1.8) ${transform}`,
  });
  const top = svg(
    "g",
    { transform },
    svg("polygon", { points: WEDGE }),
    svg("text", { y: 2, class: isPromoted(face) ? "promoted" : "" }, face),
  );
  return svg("g", { class: `piece ${side}` }, shadow, top);
}
