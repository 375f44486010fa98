// Finds the server program, and checks that it is ours before the client is left to wait for it.

import { execFile, type ExecFileException } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";

const PROBE_SECONDS = 20;

export interface Places {
  /** The value of `qasp.server.path`. */
  setting: string;
  extensionFolder: string;
  workspaceFolder: string | undefined;
  /** If so, no program of the workspace may come to run. */
  isUntrusted?: boolean;
}

/** The command that starts the server. Throws an error that names the cause and the remedy. */
export async function locateServer(places: Places, extensionVersion: string): Promise<string> {
  const { command, subject, remedy } = choose(places);
  // Windows looks for a bare name in the current folder first, and any system does if PATH has a relative entry.
  const isBare = path.basename(command) === command;
  const exact =
    isBare && (places.isUntrusted || process.platform === "win32") ? findOnPath(command) : command;
  const fault = exact === undefined ? "was not found" : await probe(exact, extensionVersion);
  if (exact === undefined || fault !== undefined) throw new Error(`${subject} ${fault}. ${remedy}`);
  return exact;
}

function findOnPath(name: string): string | undefined {
  const file = process.platform === "win32" && path.extname(name) === "" ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, file)).find(existsSync);
}

function choose(places: Places): { command: string; subject: string; remedy: string } {
  const setting = places.setting.trim();
  if (setting !== "") {
    const command = resolve(setting, places);
    const remedy =
      "Correct the setting qasp.server.path, or clear it to use the server inside the extension.";
    return { command, subject: `The QASP server "${command}"`, remedy };
  }
  const remedy = "Install the .vsix for this platform, or install qasp and set qasp.server.path to it.";
  const bundled = path.join(
    places.extensionFolder,
    "server",
    process.platform === "win32" ? "qasp.exe" : "qasp",
  );
  return existsSync(bundled)
    ? { command: bundled, subject: "The QASP server inside the extension", remedy }
    : { command: "qasp", subject: 'This extension carries no server, and "qasp" on PATH', remedy };
}

function resolve(setting: string, { workspaceFolder, isUntrusted }: Places): string {
  if (path.basename(setting) === setting) return setting;
  if (/^~[\\/]/.test(setting)) return path.join(homedir(), setting.slice(1));
  if (isUntrusted && !path.isAbsolute(setting)) {
    throw new Error(
      `The QASP server "${setting}" is a program of this workspace, which is not trusted. Trust it, or make qasp.server.path absolute.`,
    );
  }
  return path.resolve(workspaceFolder ?? homedir(), setting.replace(/^\$\{workspaceFolder\}/, "."));
}

/** What is wrong with the program, as the end of a sentence. */
async function probe(command: string, extensionVersion: string): Promise<string | undefined> {
  const { error, stdout, stderr } = await askVersion(command);
  if (error?.code === "ENOENT") return "was not found";
  if (error?.code === "EACCES") return "is not a program that may be run";
  if (error?.killed) return `did not answer --version within ${PROBE_SECONDS} seconds`;
  if (error) return `failed to run (${firstLine(stderr) || String(error.code ?? error.signal)})`;
  const version = /^qasp (\d+\.\d+\.\d+)/.exec(stdout)?.[1];
  if (version === undefined) return `is another program: its --version is "${firstLine(stdout)}"`;
  if (series(version) !== series(extensionVersion)) {
    return `has version ${version}, but this extension needs ${series(extensionVersion)}.x`;
  }
  return undefined;
}

function askVersion(
  command: string,
): Promise<{ error: ExecFileException | null; stdout: string; stderr: string }> {
  return new Promise((done) => {
    const options = { timeout: PROBE_SECONDS * 1000, killSignal: "SIGKILL", windowsHide: true } as const;
    try {
      execFile(command, ["--version"], options, (error, stdout, stderr) =>
        done({ error, stdout, stderr }),
      ).stdin?.end();
    } catch (error) {
      // Some faults, such as a file for another platform, are thrown and not passed on.
      done({ error: error as ExecFileException, stdout: "", stderr: "" });
    }
  });
}

function series(version: string): string {
  return version.split(".", 2).join(".");
}

function firstLine(text: string): string {
  return (text.trim().split("\n", 1)[0] ?? "").slice(0, 120);
}
