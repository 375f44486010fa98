import * as path from "node:path";

export const WEB = path.resolve(__dirname, "..");
export const ROOT = path.resolve(WEB, "../..");
/** The module, the scripts of its workers, and the command for Node.js. */
export const WASM = path.join(WEB, "dist/wasm");
/** The playground, ready to be served. */
export const SITE = path.join(WEB, "dist/site");
