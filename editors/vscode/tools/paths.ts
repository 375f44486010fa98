import * as path from "node:path";

export const EXTENSION = path.resolve(__dirname, "..");
export const ROOT = path.resolve(EXTENSION, "../..");
/** This machine, as VS Code names platforms. */
export const PLATFORM = `${process.platform}-${process.arch}`;
export const VSIX = path.join(EXTENSION, `qasp-${PLATFORM}.vsix`);
export const UNIVERSAL_VSIX = path.join(EXTENSION, "qasp-universal.vsix");
export const WEB = path.join(ROOT, "editors/web");
/** What scripts/build-wasm builds. */
export const WASM = path.join(WEB, "dist/wasm");
