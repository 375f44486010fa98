// A board with its pieces, the last move marked, and a slider for time.

import type { Choice, Grid } from "../protocol";
import { button, fill, html } from "./dom";
import { drawDrawing } from "./drawing";
import { kindOf, type Marks } from "./marks";

/** The style sheet has a colour for this many kinds of piece that are neither player's. */
const NEUTRAL_COLOURS = 4;

export interface Playing {
  choices: Choice[];
  onChoice: (choice: Choice) => void;
  marks: Marks;
}

/** What stands on a cell, and whether the last move has changed that. */
export interface Cell {
  content: HTMLElement;
  isChanged: boolean;
  /** The class that colours its first piece. */
  colour: string | undefined;
}

/** With `playing`, a click on a cell plays the move that changes it. Where several do, the next click tells them apart. */
export function drawBoard(grid: Grid, playing?: Playing): HTMLElement {
  const surface = grid.drawing ? html("div") : html("table", { class: "board", "aria-label": "Board" });
  const time = html("span", { class: "note", "aria-live": "polite" });
  const last = grid.frames.length - 1;
  const labels = shortNames(grid.pieces);
  const drawPiece = (piece: number): HTMLElement =>
    html("span", { class: `piece ${colourOf(grid, piece)}` }, labels[piece]);
  let picked: string[] = [];
  let shown = last;

  const draw = (): void => {
    const [before, frame] = [grid.frames[shown - 1], grid.frames[shown]];
    const open = (shown === last ? (playing?.choices ?? []) : []).filter((choice) =>
      picked.every((cell) => changes(choice, cell)),
    );
    const drawCell = (column: number, row: number): Cell => {
      const cell = String([column, row]);
      const [was = [], is = []] = [before, frame].map((position) =>
        (position?.pieces ?? []).filter((it) => it.column === column && it.row === row).map((it) => it.piece),
      );
      const moves = open.filter((choice) => changes(choice, cell));
      const pick = (): void => {
        if (moves.length === 1 && moves[0] && !picked.includes(cell)) return playing?.onChoice(moves[0]);
        picked = picked.includes(cell) ? [] : [...picked, cell];
        draw();
      };
      const label = [placeName(grid, column, row), ...is.map((piece) => grid.pieces[piece])].join(": ");
      const content =
        moves.length > 0
          ? button("", pick, {
              class: playing && bestKind(playing.marks, moves),
              "aria-label": label,
              "aria-pressed": picked.includes(cell),
              "data-key": `cell-${column}-${row}`,
              title: moves.map((move) => move.words.join(", ")).join("\n"),
            })
          : html("span", { title: label });
      content.append(...is.map(drawPiece));
      const colour = is[0] === undefined ? undefined : colourOf(grid, is[0]);
      return { content, isChanged: before !== undefined && String(was) !== String(is), colour };
    };
    fill(
      surface,
      ...(grid.drawing ? [drawDrawing(grid, grid.drawing, drawCell)] : drawSquares(grid, drawCell)),
    );
    fill(time, frame?.time ? `time ${frame.time}` : `position ${shown + 1}`);
  };

  const slider = html("input", { type: "range", min: 0, max: last, value: last, "aria-label": "Time" });
  slider.addEventListener("input", () => {
    shown = slider.valueAsNumber;
    draw();
  });
  playing?.marks.listeners.add(draw);
  draw();
  const isGraph = grid.drawing !== undefined && grid.drawing.shape !== "hex";
  const key = (name: string, piece: number): HTMLElement =>
    html("span", {}, html("span", { class: `swatch ${colourOf(grid, piece)}` }, labels[piece]), name);
  return html(
    "div",
    { class: "position" },
    surface,
    isGraph && html("div", { class: "legend note" }, ...grid.pieces.map(key)),
    last > 0 && html("div", { class: "timeline" }, slider, time),
  );
}

function drawSquares(grid: Grid, drawCell: (column: number, row: number) => Cell): HTMLElement[] {
  const square = (column: number, row: number): HTMLElement => {
    const { content, isChanged } = drawCell(column, row);
    return html("td", { class: isChanged && "changed" }, content);
  };
  return [
    ...grid.rows.map((name, row) =>
      html(
        "tr",
        {},
        html("th", { scope: "row" }, name),
        ...grid.columns.map((_, column) => square(column, row)),
      ),
    ),
    html("tr", {}, html("th"), ...grid.columns.map((name) => html("th", { scope: "col" }, name))),
  ];
}

/** A piece has the colour of the player who places it. Each other kind gets one that is neither player's. */
function colourOf({ owners }: Grid, piece: number): string {
  const neutralsBefore = owners.slice(0, piece).filter((owner) => owner === null).length;
  return owners[piece] ?? `neutral${neutralsBefore % NEUTRAL_COLOURS}`;
}

function placeName({ columns, rows, drawing }: Grid, column: number, row: number): string {
  if (!drawing || drawing.shape === "hex") return `${columns[column]}, ${rows[row]}`;
  if (column === row) return columns[column] ?? "";
  return `${columns[column]} ${drawing.shape === "digraph" ? "to" : "and"} ${rows[row]}`;
}

/** A cell wins if one of its moves does, and loses if all do. */
function bestKind(marks: Marks, moves: Choice[]): string | undefined {
  const kinds = moves.map((move) => kindOf(marks, move));
  if (kinds.includes("wins")) return "wins";
  return kinds.every((kind) => kind === "loses") ? "loses" : undefined;
}

function changes(choice: Choice, cell: string): boolean {
  return choice.cells.some((changed) => String(changed) === cell);
}

/** The shortest beginnings that tell the pieces apart. Numbers stay whole. */
function shortNames(names: string[]): string[] {
  const letters = names.map((name) => Array.from(name.replace(/^"|"$/g, "")));
  const cut = (length: number): string[] => letters.map((name) => name.slice(0, length).join(""));
  const lengths = names.some((name) => /^-?\d/.test(name)) ? [] : [1, 2, 3];
  return lengths.map(cut).find((labels) => new Set(labels).size === names.length) ?? cut(Infinity);
}
