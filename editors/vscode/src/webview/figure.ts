// A small policy drawn as in the paper: atoms at the nodes, values on the edges, and λ at the leaves.

import type { Edge, Quantifier, Result } from "../protocol";
import { svg } from "./dom";
import { send } from "./host";

/** A tree with no more edges than this is spread wide. */
const FEW_EDGES = 24;
const WIDE_STEP = 96;
const ROW = 56;
const NODE_HEIGHT = 24;
/** The width of a character of the figure's monospaced font. */
export const CHARACTER = 8;

interface Vertex {
  label: string;
  quantifier?: Quantifier;
  edges: { value: string; to: Vertex }[];
}

export function drawFigure(prefix: Result["prefix"], preorder: Edge[]): SVGElement {
  const levels = prefix.flatMap(({ quantifier, atoms }) => atoms.map((label) => ({ label, quantifier })));
  const vertexAt = (depth: number): Vertex => ({ label: "λ", ...levels[depth], edges: [] });
  const root = vertexAt(0);
  const path = [root];
  for (const { depth, value } of preorder) {
    const to = (path[depth + 1] = vertexAt(depth + 1));
    path[depth]?.edges.push({ value, to });
  }

  const [edges, nodes] = [svg("g", { "aria-hidden": true }), svg("g")];
  const widest = Math.max(1, ...levels.map(({ label }) => label.length)) * CHARACTER + 32;
  const step = Math.max(widest, preorder.length <= FEW_EDGES ? WIDE_STEP : 0);
  let [leaves, height] = [0, 0];

  /** Draws the subtree to the right of those drawn so far, and returns where its root is. */
  const draw = (vertex: Vertex, y: number): number => {
    const group = svg("g");
    nodes.append(group);
    const below = vertex.edges.map(({ value, to }) => ({ value, x: draw(to, y + ROW) }));
    const x =
      below.length === 0
        ? (leaves++ + 0.5) * step
        : below.reduce((sum, child) => sum + child.x, 0) / below.length;
    for (const child of below) edges.append(...drawEdge(x, child.x, y, child.value));
    group.append(drawNode(vertex, x, y));
    height = Math.max(height, y + NODE_HEIGHT);
    return x;
  };
  draw(root, NODE_HEIGHT);
  const width = leaves * step;
  const viewBox = `0 0 ${width} ${height}`;
  return svg(
    "svg",
    { class: "figure", width, height, viewBox, role: "group", "aria-label": "The tree of the strategy" },
    edges,
    nodes,
  );
}

function drawEdge(from: number, to: number, y: number, value: string): SVGElement[] {
  const side = to < from ? -1 : 1;
  const isSteep = Math.abs(to - from) < ROW;
  return [
    svg("line", { x1: from, y1: y + NODE_HEIGHT / 2, x2: to, y2: y + ROW - NODE_HEIGHT / 2 }),
    svg(
      "text",
      {
        class: "value",
        x: (from + to) / 2 + side * 11,
        y: y + ROW / 2 - (from === to ? 0 : isSteep ? 3 : 8),
      },
      value,
    ),
  ];
}

function drawNode({ label, quantifier }: Vertex, x: number, y: number): SVGElement {
  const text = svg("text", { x, y }, label);
  if (!quantifier) return text;
  const width = label.length * CHARACTER + 16;
  // The shape tells the players apart where colour does not.
  const rx = quantifier === "forall" ? 3 : NODE_HEIGHT / 2;
  const box = svg("rect", { x: x - width / 2, y: y - NODE_HEIGHT / 2, width, height: NODE_HEIGHT, rx });
  const node = svg(
    "g",
    { class: `node ${quantifier}`, role: "link", tabindex: 0, "aria-label": `${quantifier} ${label}` },
    box,
    text,
  );
  const reveal = (): void => send({ kind: "revealAtom", atom: label });
  node.addEventListener("click", reveal);
  node.addEventListener("keydown", (event) => {
    if (event.key === "Enter") reveal();
  });
  return node;
}
