// A board with its pieces, the last move marked, and a slider for time.

import type { Choice, Grid } from "../protocol";
import { button, fill, html } from "./dom";

/** The style sheet has a colour for this many kinds of piece. */
const COLOURS = 6;

export interface Playing {
  choices: Choice[];
  onChoice: (choice: Choice) => void;
}

/** With `playing`, a click on a cell plays the move that changes it. Where several do, the next click tells them apart. */
export function drawBoard(grid: Grid, playing?: Playing): HTMLElement {
  const table = html("table", { class: "board", "aria-label": "Board" });
  const time = html("span", { class: "note", "aria-live": "polite" });
  const last = grid.frames.length - 1;
  const labels = shortNames(grid.pieces);
  let picked: string[] = [];

  const draw = (at: number): void => {
    const [before, frame] = [grid.frames[at - 1], grid.frames[at]];
    const open = (at === last ? (playing?.choices ?? []) : []).filter((choice) =>
      picked.every((cell) => changes(choice, cell)),
    );
    const drawCell = (column: number, row: number): HTMLElement => {
      const cell = String([column, row]);
      const [was, is] = [before, frame].map((position) =>
        (position?.pieces ?? []).filter((it) => it.column === column && it.row === row).map((it) => it.piece),
      );
      const moves = open.filter((choice) => changes(choice, cell));
      const pick = (): void => {
        if (moves.length === 1 && moves[0] && !picked.includes(cell)) return playing?.onChoice(moves[0]);
        picked = picked.includes(cell) ? [] : [...picked, cell];
        draw(at);
      };
      const place = `${grid.columns[column]}, ${grid.rows[row]}`;
      const label = [place, ...(is ?? []).map((piece) => grid.pieces[piece])].join(": ");
      const content =
        moves.length > 0
          ? button("", pick, {
              "aria-label": label,
              "aria-pressed": picked.includes(cell),
              "data-key": `cell-${column}-${row}`,
              title: moves.map((move) => move.words.join(", ")).join("\n"),
            })
          : html("span", { title: label });
      content.append(
        ...(is ?? []).map((piece) => html("span", { class: `piece kind${piece % COLOURS}` }, labels[piece])),
      );
      return html("td", { class: before && String(was) !== String(is) && "changed" }, content);
    };
    fill(
      table,
      ...grid.rows.map((name, row) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, name),
          ...grid.columns.map((_, column) => drawCell(column, row)),
        ),
      ),
      html("tr", {}, html("th"), ...grid.columns.map((name) => html("th", { scope: "col" }, name))),
    );
    fill(time, frame?.time ? `time ${frame.time}` : `position ${at + 1}`);
  };

  const slider = html("input", { type: "range", min: 0, max: last, value: last, "aria-label": "Time" });
  slider.addEventListener("input", () => draw(slider.valueAsNumber));
  draw(last);
  return html(
    "div",
    { class: "position" },
    table,
    last > 0 && html("div", { class: "timeline" }, slider, time),
  );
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
