// The playground: joins the editor, the panel and the server, and gives each button its action.

import type { Command } from "vscode-languageserver-types";

import { messageOf, type RunId, type Status } from "../../../vscode/src/protocol";
import { fill, html } from "../../../vscode/src/webview/dom";
import { programAt, startingProgram, type Opened } from "./address";
import { Connection } from "./connection";
import { languageFeatures } from "./editor/setup";
import { element, notify, onClick, report, showDialog, showPane } from "./elements";
import { addFiles, deleteFile, download, newFile, pickFiles, readFiles, renameFile } from "./fileCommands";
import { showGallery } from "./gallery";
import { Keeper } from "./keeper";
import { loadMachine } from "./loading";
import { Panel } from "./panel";
import { checkedProgram, type SourceFile } from "./program";
import { programFiles } from "./programFiles";
import { followTheme, serverSettings, showSettings } from "./settings";
import { share } from "./share";
import { Workspace } from "./workspace";

const EMPTY_PROGRAM = "#forall x.\n#exists y.\n\n{ x; y }.\n:- x, not y.\n";

const connection: Connection = new Connection({
  files: programFiles(() => workspace.editors),
  extensions: languageFeatures,
  settings: serverSettings,
  onReady: () => element("loading").toggleAttribute("hidden", true),
  onStop(cause, isRestarted) {
    if (isRestarted) notify(`The solver stopped, since ${cause}. It has been started again.`);
    else showFault(`The solver keeps stopping, since ${cause}. Reload the page to try again.`);
    busyRuns.clear();
    drawRunButton();
    panel.reset();
    workspace.refresh();
  },
});
const keeper = new Keeper(() => workspace.program);
const workspace: Workspace = new Workspace(connection, {
  onChange: () => {
    keeper.changed();
    followFiles();
  },
  onShow: () => keeper.shown(),
  onCommand: (command) => void execute(command).catch(report),
});
const panel = new Panel(connection, ({ uri, range }) => {
  const editor = workspace.at(uri);
  if (!editor) return;
  showPane("program");
  workspace.show(editor);
  editor.select(range);
});
/** The file of each run that has a process at work, by the run's file and number. */
const busyRuns = new Map<string, string>();
let isRunnable = true;

async function execute({ command, arguments: given = [] }: Command): Promise<void> {
  if (command !== "qasp.openPanel")
    return connection.request("workspace/executeCommand", { command, arguments: given });
  showPane("policy");
  await panel.open(given[0] as RunId);
}

/** Runs the file on show or, if that is only a part of a program, what the panel shows. */
async function run(): Promise<void> {
  const { active } = workspace;
  if (!active) return;
  const target = (!(await active.canRun()) && panel.run) || { uri: active.uri };
  showPane("policy");
  await execute({ title: "Run", command: "qasp.run", arguments: [target] });
}

function drawRunButton(): void {
  fill(element("run"), busyRuns.size > 0 ? "Stop" : "Run");
}

/** The server forgets the runs of a file that is gone, and sends no status for that. */
function followFiles(): void {
  for (const [key, uri] of busyRuns) if (!workspace.at(uri)) busyRuns.delete(key);
  drawRunButton();
  if (panel.run && !workspace.at(panel.run.uri) && workspace.active)
    panel.open({ uri: workspace.active.uri }).catch(report);
}

/** Shows the program, and runs it as soon as the server is there. */
async function open({ program, id }: Opened): Promise<void> {
  keeper.switchTo(undefined);
  workspace.load(program);
  keeper.switchTo(id);
  busyRuns.clear();
  drawRunButton();
  const shown = workspace.editors;
  // The file on show may be an instance, and then another one is the program.
  for (const editor of [workspace.active, ...shown]) {
    if (!editor || !(await editor.canRun())) continue;
    if (workspace.editors !== shown) return;
    await panel.open({ uri: editor.uri });
    return execute({ title: "Run", command: "qasp.run", arguments: [{ uri: editor.uri }] });
  }
  if (workspace.active) await panel.open({ uri: workspace.active.uri });
}

function reportIfRunnable(error: unknown): void {
  if (isRunnable) report(error);
}

async function openAddress(): Promise<void> {
  const { hash } = location;
  const opened = await programAt(hash).catch((error: unknown) => {
    notify(`This link cannot be opened. ${messageOf(error)}`);
    return workspace.active ? undefined : startingProgram();
  });
  if (opened && location.hash === hash) await open(opened);
}

/** Starts a program of the user's own. */
function openFiles(files: SourceFile[]): void {
  if (files.length === 0) return;
  const opening = open({ program: checkedProgram({ files }) });
  history.pushState(null, "");
  keeper.changed();
  showPane("program");
  opening.catch(reportIfRunnable);
}

function save(): void {
  if (workspace.active) download(workspace.active.name, workspace.active.text);
}

async function startServer(): Promise<void> {
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  try {
    const machine = await loadMachine((bytes, total) => {
      element("progress").setAttribute("value", String(bytes / total));
      fill(element("loading-text"), `Loading the solver: ${megabytes(bytes)} of ${megabytes(total)} MB`);
    });
    connection.start(machine);
  } catch (error) {
    connection.giveUp();
    showFault(messageOf(error));
  }
}

/** Puts the reason why there will be no server in the panel's place. */
function showFault(reason: string): void {
  isRunnable = false;
  element("run").toggleAttribute("disabled", true);
  element("loading").toggleAttribute("hidden", false);
  fill(
    element("loading"),
    html("h2", {}, "qasp cannot run here"),
    html("p", { role: "alert" }, reason),
    html("p", { class: "muted" }, "You can still edit, save and share programs."),
  );
}

connection.on("qasp/status", ({ uri, run, busy }: Status) => {
  if (busy && workspace.at(uri)) busyRuns.set(`${uri} ${run}`, uri);
  else busyRuns.delete(`${uri} ${run}`);
  drawRunButton();
});
connection.on("window/showMessage", ({ message }: { message: string }) => notify(message));

onClick("run", () => (busyRuns.size > 0 ? execute({ title: "Stop", command: "qasp.stop" }) : run()));
onClick("examples", () => showGallery((id) => keeper.release(id)));
onClick("new", () => openFiles([{ name: "main.qasp", text: EMPTY_PROGRAM }]));
onClick("open", async () => openFiles(await readFiles(await pickFiles())));
onClick("save", save);
onClick("share", () => share(workspace.program));
onClick("settings", () => showSettings(() => connection.sendSettings()));
onClick("help", () =>
  showDialog("Help", (element("help-text") as HTMLTemplateElement).content.cloneNode(true)),
);
onClick("new-file", () => newFile(workspace));
onClick("add-files", async () => addFiles(workspace, await readFiles(await pickFiles())));
onClick("rename-file", () => renameFile(workspace));
onClick("delete-file", () => deleteFile(workspace));
onClick("show-program", () => showPane("program"));
onClick("show-policy", () => showPane("policy"));

window.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || document.querySelector("dialog")) return;
  if (event.key === "Enter") run().catch(report);
  else if (event.key === "s") save();
  else return;
  event.preventDefault();
});
window.addEventListener("hashchange", () => void openAddress().catch(reportIfRunnable));

followTheme();
showPane("policy");
openAddress().catch(reportIfRunnable);
void startServer();
