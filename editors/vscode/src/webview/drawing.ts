// Hexagonal boards and graphs. The lines are SVG, and each cell is an element on top of them, so that it can be a button.

import type { Drawing, Grid, Spot } from "../protocol";
import type { Cell } from "./board";
import { html, svg } from "./dom";

/** The width of a hexagon in the server's coordinates, and on the page in `em`. */
const UNIT = 100;
const UNIT_IN_EM = 3.6;
/** Room around the outer cells, for their outlines and names. */
const MARGIN = 85;
const NODE_RADIUS = 36;
const NAME_DISTANCE = 56;
const ARROW_LENGTH = 16;

type Point = Pick<Spot, "x" | "y">;

export function drawDrawing(
  grid: Grid,
  { shape, spots }: Drawing,
  drawCell: (column: number, row: number) => Cell,
): HTMLElement {
  const width = Math.max(0, ...spots.map(({ x }) => x)) + 2 * MARGIN;
  const height = Math.max(0, ...spots.map(({ y }) => y)) + 2 * MARGIN;
  const lines = svg("svg", { viewBox: `${-MARGIN} ${-MARGIN} ${width} ${height}`, "aria-hidden": true });
  const area = html("div", { class: `board drawing ${shape}`, role: "group", "aria-label": "Board" }, lines);
  area.style.width = inEm(width);
  area.style.height = inEm(height);
  for (const spot of spots) {
    const cell = drawCell(spot.column, spot.row);
    const isEdge = shape !== "hex" && spot.column !== spot.row;
    const place = html("div", { class: `spot ${isEdge ? "edge" : ""}` }, cell.content);
    place.style.left = inEm(spot.x + MARGIN);
    place.style.top = inEm(spot.y + MARGIN);
    area.append(place);
    if (isEdge) lines.prepend(drawEdge(spots, spot, cell, shape === "digraph"));
    else if (shape === "hex") lines.append(drawHexagon(spot, cell));
    else {
      // Most edges lead inwards, so a name is least in their way on the outer side.
      const y = spot.y + (2 * (spot.y + MARGIN) < height ? -NAME_DISTANCE : NAME_DISTANCE);
      lines.append(drawNode(spot, cell), drawName({ ...spot, y }, grid.columns[spot.column]));
    }
  }
  if (shape === "hex") lines.append(...drawCoordinates(grid, spots));
  return area;
}

function drawHexagon({ x, y }: Spot, { isChanged }: Cell): SVGElement {
  const radius = (0.94 * UNIT) / Math.sqrt(3);
  const corners = [0, 1, 2, 3, 4, 5].map((index) => {
    const angle = (index * Math.PI) / 3;
    return `${x + radius * Math.sin(angle)},${y + radius * Math.cos(angle)}`;
  });
  return svg("polygon", { class: `cell ${isChanged ? "changed" : ""}`, points: corners.join(" ") });
}

/** The name of each row left of its first cell, and that of each column below its last. */
function drawCoordinates({ columns, rows }: Grid, spots: Spot[]): SVGElement[] {
  const names = [];
  for (const [row, name] of rows.entries()) {
    const first = spots.find((spot) => spot.row === row);
    if (first) names.push(drawName({ ...first, x: first.x - 68 }, name));
  }
  for (const [column, name] of columns.entries()) {
    const [lowest, above] = spots.filter((spot) => spot.column === column).reverse();
    const slant = lowest && above ? Math.sign(lowest.x - above.x) : 0;
    if (lowest) names.push(drawName({ x: lowest.x + 36 * slant, y: lowest.y + 66 }, name));
  }
  return names;
}

function drawNode({ x, y }: Spot, { isChanged }: Cell): SVGElement {
  return svg("circle", { class: `cell ${isChanged ? "changed" : ""}`, cx: x, cy: y, r: NODE_RADIUS });
}

/** A marked edge has the colour of its mark. The nodes come first among the `spots`, in their order. */
function drawEdge(spots: Spot[], edge: Spot, { colour, isChanged }: Cell, hasArrow: boolean): SVGElement {
  const [from = edge, to = edge] = [spots[edge.column], spots[edge.row]];
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const along = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
  const beforeEnd = (back: number, aside = 0): string =>
    `${to.x - along.x * back - along.y * aside},${to.y - along.y * back + along.x * aside}`;
  const base = NODE_RADIUS + ARROW_LENGTH;
  return svg(
    "g",
    { class: `link ${colour === undefined ? "" : `marked ${colour}`} ${isChanged ? "changed" : ""}` },
    svg("polyline", {
      points: `${beforeEnd(length - NODE_RADIUS)} ${beforeEnd(hasArrow ? base : NODE_RADIUS)}`,
    }),
    hasArrow &&
      svg("polygon", { points: `${beforeEnd(NODE_RADIUS)} ${beforeEnd(base, 8)} ${beforeEnd(base, -8)}` }),
  );
}

function drawName({ x, y }: Point, name: string | undefined): SVGElement {
  return svg("text", { x, y }, name);
}

function inEm(length: number): string {
  return `${(length * UNIT_IN_EM) / UNIT}em`;
}
