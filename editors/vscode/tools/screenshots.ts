// Takes the pictures in docs/images/.

import { readFileSync } from "node:fs";
import * as path from "node:path";

import { Workbench } from "../test/vscode/workbench";
import { ROOT } from "./paths";

const code = new Workbench({
  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.fontSize": 13,
  "editor.glyphMargin": false,
  "editor.hover.above": false,
  "editor.lightbulb.enabled": "off",
  "editor.occurrencesHighlight": "off",
  "editor.renderLineHighlight": "none",
  "editor.scrollbar.horizontal": "hidden",
  "editor.scrollbar.vertical": "hidden",
  "editor.stickyScroll.enabled": false,
  "workbench.activityBar.location": "hidden",
  "workbench.colorTheme": "Default Dark Modern",
});

async function take(name: string): Promise<void> {
  await code.page.mouse.move(0, 0);
  // Hovers fade in and colours arrive late, with no sign of when they are done.
  await code.page.waitForTimeout(2000);
  await code.page.locator(".part.editor").screenshot({ path: path.join(ROOT, "docs/images", `${name}.png`) });
}

function withoutComments(file: string): string {
  return `${readFileSync(file, "utf8")
    .replace(/^%.*\n/gm, "")
    .trim()}\n`;
}

async function hints(): Promise<void> {
  await code.page.setViewportSize({ width: 1080, height: 493 });
  await code.open("cable.qasp", withoutComments(path.join(ROOT, "examples/sensing.qasp")));
  await code.lens("Run QEM").click();
  await code.lens(/policy 1/).waitFor();
  await (await code.hoverAt(10, 1)).getByText("└─").first().waitFor();
  await take("hints");
}

async function panel(): Promise<void> {
  await code.page.setViewportSize({ width: 1240, height: 512 });
  await code.lens("Explore").click();
  await code.panel.locator(".outline").waitFor();
  await take("panel");
}

async function noPolicy(): Promise<void> {
  await code.page.setViewportSize({ width: 1080, height: 756 });
  const sample = withoutComments(path.join(ROOT, "examples/weather.qasp"));
  await code.explore("weather.qasp", `${sample}:- coat.\n`);
  await code.panel.locator(".why .source").first().waitFor();
  await take("no-policy");
}

async function board(): Promise<void> {
  await code.page.setViewportSize({ width: 1360, height: 640 });
  const game = readFileSync(path.join(ROOT, "examples/connect.qasp"), "utf8");
  await code.explore("three.qasp", game.slice(game.indexOf("% qasp-board")));
  await code.panel.getByRole("tab", { name: "Play" }).click();
  for (const [move, pieces] of [
    [0, 3],
    [1, 5],
  ] as const) {
    await code.panel.locator(".choices button").nth(move).click();
    await code.panel
      .locator(".board .piece:visible")
      .nth(pieces - 1)
      .waitFor();
  }
  await take("board");
}

async function graph(): Promise<void> {
  await code.page.setViewportSize({ width: 1360, height: 700 });
  const game = readFileSync(path.join(ROOT, "examples/aspq/detour.aspq"), "utf8");
  await code.explore("roads.aspq", game.replace(/^% (?!qasp-board).*\n/gm, ""));
  await code.panel.getByRole("tab", { name: "Play" }).click();
  await code.panel.locator(".mark.loses").first().waitFor();
  await take("graph");
}

async function main(): Promise<void> {
  try {
    await code.start(1.5);
    for (const picture of [hints, panel, noPolicy, board, graph]) await picture();
  } finally {
    await code.stop();
  }
}

void main();
