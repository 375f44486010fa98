// Takes the pictures in docs/images/.

import { readFileSync } from "node:fs";
import * as path from "node:path";

import { Workbench } from "../test/vscode/workbench";
import { EXTENSION, ROOT } from "./paths";

const code = new Workbench({
  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.fontSize": 13,
  "editor.glyphMargin": false,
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
  // Hovers fade in and colours arrive late, with no sign of when they are done.
  await code.page.waitForTimeout(2000);
  await code.page.locator(".part.editor").screenshot({ path: path.join(ROOT, "docs/images", `${name}.png`) });
}

async function hints(): Promise<void> {
  await code.page.setViewportSize({ width: 1100, height: 560 });
  await code.open("sensing.qasp");
  await code.lens("Run QEM").click();
  await code.line(/replace\(1\)\sif/).waitFor();
  await code.lens(/policy 1 of/).waitFor();
  await code.page.mouse.move(0, 0);
  await take("hints");
}

async function panel(): Promise<void> {
  await code.page.setViewportSize({ width: 1200, height: 560 });
  await code.lens("Explore").click();
  await code.panel.locator(".outline").waitFor();
  await code.page.mouse.move(0, 0);
  await take("panel");
}

async function noPolicy(): Promise<void> {
  await code.page.setViewportSize({ width: 1200, height: 600 });
  const sample = readFileSync(path.join(EXTENSION, "walkthrough/sample.qasp"), "utf8");
  await code.explore("weather.qasp", `${sample.replace(/^%.*\n/gm, "").trim()}\n:- coat.\n`);
  await code.panel.locator(".why .source").first().waitFor();
  await code.page.mouse.move(0, 0);
  await take("no-policy");
}

async function main(): Promise<void> {
  try {
    await code.start(1.5);
    for (const picture of [hints, panel, noPolicy]) await picture();
  } finally {
    await code.stop();
  }
}

void main();
