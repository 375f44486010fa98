import * as path from "node:path";
import { after, afterEach, before } from "node:test";

import { ROOT } from "../../tools/paths";
import { Workbench } from "./workbench";

/** One VS Code for a file's tests. How it looks at the end of each test is kept in .tools/screens/. */
export function useWorkbench() {
  const code = new Workbench();
  before(() => code.start());
  afterEach(({ name }) =>
    code.page.screenshot({ path: path.join(ROOT, ".tools/screens", `${name.replace(/\W+/g, "-")}.png`) }),
  );
  after(() => code.stop());
  return code;
}
