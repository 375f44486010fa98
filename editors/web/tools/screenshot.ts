// Takes docs/images/playground.png from the built playground.

import * as path from "node:path";

import { Site } from "../test/browser";
import { ROOT } from "./paths";

async function main(): Promise<void> {
  const site = new Site();
  try {
    const { page, panel, address } = await site.visit({
      viewport: { width: 1360, height: 680 },
      colorScheme: "dark",
    });
    await page.goto(address);
    for (const move of ["drop(2,2)", "drop(1,4)"])
      await panel.locator(".turn button", { hasText: move }).click();
    await panel.locator(".history li").nth(4).waitFor();
    await page.mouse.move(0, 0);
    await page.screenshot({ path: path.join(ROOT, "docs/images/playground.png") });
  } finally {
    await site.close();
  }
}

void main();
