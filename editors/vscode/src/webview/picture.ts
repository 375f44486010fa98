// The tree on show as an SVG file that stands alone: black on white, whatever the theme.

import { svg } from "./dom";
import { CHARACTER } from "./figure";

const LINE = 24;
const INDENT = 24;
const STYLE = `
  text { font: 13px monospace; dominant-baseline: central; }
  .figure text { text-anchor: middle; }
  line, path { stroke: #777; fill: none; }
  path { shape-rendering: crispEdges; }
  .node rect { fill: #fff; stroke: #1a63b8; }
  .node.forall rect { stroke: #b35900; }`;

/** `tree` is a figure, or an outline, of which the open rows are drawn. */
export function pictureOf(tree: Element): string {
  const picture = tree instanceof SVGElement ? (tree.cloneNode(true) as SVGElement) : drawRows(tree);
  picture.prepend(svg("style", {}, STYLE), svg("rect", { width: "100%", height: "100%", fill: "#fff" }));
  return `${new XMLSerializer().serializeToString(picture)}\n`;
}

function drawRows(outline: Element): SVGElement {
  const picture = svg("svg");
  let [rows, width] = [0, 0];
  const drawList = (list: Element, x: number, parentY: number | undefined): void => {
    for (const item of list.querySelectorAll(":scope > li")) {
      const y = ++rows * LINE;
      const cases = item.querySelector(":scope > ul:not([hidden])");
      const isClosed = item.querySelector(':scope > .row > [aria-expanded="false"]') !== null;
      const words = item.querySelectorAll(":scope > .row :is(.badge, .atom, .note, .link)");
      const text = [...words].map((word) => word.textContent).join(" ") + (isClosed ? " …" : "");
      if (parentY !== undefined)
        picture.append(svg("path", { d: `M${x - INDENT + 4} ${parentY + LINE / 2}V${y}H${x - 6}` }));
      picture.append(svg("text", { x, y }, text));
      width = Math.max(width, x + text.length * CHARACTER + INDENT);
      if (cases) drawList(cases, x + INDENT, y);
    }
  };
  drawList(outline, INDENT, undefined);
  picture.setAttribute("width", String(width));
  picture.setAttribute("height", String((rows + 1) * LINE));
  return picture;
}
