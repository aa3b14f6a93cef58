// Draws a scene as a shogi board, seen from Black's side.

import { byId, html, svg } from "./dom.js";
import type { Square } from "./protocol.js";
import { isPromoted, type Piece, type Scene, type Side } from "./scene.js";

/** A square is a little taller than it is wide, as on a real board. */
const WIDTH = 44;
const HEIGHT = 48;
/** The wood around the squares, where the coordinates are. */
const MARGIN = 20;
const RANKS = "一二三四五六七八九";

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

export class Board {
  private readonly highlights = svg("g", {});
  private readonly pieces = svg("g", {});

  constructor() {
    const board = byId<SVGElement>("board");
    const width = 9 * WIDTH + 2 * MARGIN;
    const height = 9 * HEIGHT + 2 * MARGIN;
    board.setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${width} ${height}`);
    board.append(this.highlights, grid(), coordinates(), this.pieces);
  }

  draw(scene: Scene): void {
    this.highlights.replaceChildren();
    if (scene.from) this.highlights.append(highlight(scene.from, "from"));
    if (scene.to) this.highlights.append(highlight(scene.to, "to"));

    const placed = scene.pieces.map((piece) => {
      const { x, y } = middleOf(piece);
      const transform = `translate(${x} ${y})`;
      const square = `${piece.file}${piece.rank}`;
      return svg("g", { transform, "data-square": square }, wedge(piece));
    });
    this.pieces.replaceChildren(...placed);
    drawHand(scene, "black");
    drawHand(scene, "white");
  }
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

function highlight(square: Square, role: "from" | "to"): SVGElement {
  const { x, y } = middleOf(square);
  return svg("rect", {
    class: role,
    x: x - WIDTH / 2,
    y: y - HEIGHT / 2,
    width: WIDTH,
    height: HEIGHT,
  });
}

function wedge({ side, face }: Piece): SVGElement {
  const scale = SIZES.find(([faces]) => faces.includes(face))?.[1] ?? 1;
  const transform = `rotate(${side === "white" ? 180 : 0}) scale(${scale})`;
  // The shadow moves down before it turns, so it is below for both players.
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

function drawHand(scene: Scene, side: Side): void {
  const held = scene.hands
    .filter((piece) => piece.side === side)
    .map((piece) => {
      const picture = svg("svg", { viewBox: "-22 -24 44 48" }, wedge(piece));
      const count = piece.count > 1 ? String(piece.count) : "";
      return html("li", "", picture, html("span", "count", count));
    });
  byId(`${side}-hand`).replaceChildren(...held);
}
