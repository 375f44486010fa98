// An outline whose rows open lazily.

import { arrowKeys, button, fillLater, html } from "./dom";

/** Rows open by themselves, level by level, until there are this many. */
const FIRST_ROWS = 24;

export interface Row {
  item: HTMLElement;
  /** Shows the row's children. A leaf has no such function. */
  open: (() => Promise<Row[]>) | undefined;
  /** Whether that takes a run of the solver, which only the user should start. */
  isCostly?: boolean;
}

export async function drawRows(roots: Row[]): Promise<HTMLElement> {
  const rows = [...roots];
  // The loop also visits the rows that it adds, so they open breadth first.
  for (const row of rows) {
    if (rows.length < FIRST_ROWS && row.open && !row.isCostly) rows.push(...(await row.open()));
  }
  const outline = html("ul", { class: "outline" }, ...roots.map((root) => root.item));
  arrowKeys(outline, ".twisty", "vertical");
  return outline;
}

export function drawRow(moves: HTMLElement, drawCases?: () => Promise<Row[]>): Row {
  const list = html("ul");
  let drawn: Promise<Row[]> | undefined;
  const setOpen = (isOpen: boolean): void => {
    list.hidden = !isOpen;
    twisty.setAttribute("aria-expanded", String(isOpen));
  };
  const open = (): Promise<Row[]> => {
    setOpen(true);
    if (!drawn)
      void fillLater(
        list,
        (drawn = drawCases?.() ?? Promise.resolve([])).then((rows) => rows.map((row) => row.item)),
      );
    return drawn;
  };
  const label = "The opponent's cases";
  const twisty = button("", () => (list.hidden ? void open() : setOpen(false)), {
    class: "twisty",
    title: label,
    "aria-label": label,
  });
  twisty.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowRight") void open();
    if (key === "ArrowLeft") setOpen(false);
  });
  setOpen(false);

  const row = html("div", { class: "row" }, drawCases ? twisty : html("span", { class: "leaf" }), moves);
  return { item: html("li", {}, row, list), open: drawCases ? open : undefined };
}
