// The server as WebAssembly. It runs in workers of the extension's own, and reads files through VS Code.

import * as vscode from "vscode";
import {
  AbstractMessageReader,
  AbstractMessageWriter,
  BaseLanguageClient,
  type DataCallback,
  type Disposable,
  type Message,
  type MessageTransports,
} from "vscode-languageclient";

import type { Files } from "../../web/src/runtime/files";
import { LanguageServer } from "../../web/src/runtime/languageServer";
import type { Machine } from "../../web/src/runtime/machine";
import type { Launch } from "./launch";

/** Where the universal .vsix has the module and the scripts of its workers. */
export const WASM_FOLDER = "wasm";

const isFolder = (type: vscode.FileType): boolean => (type & vscode.FileType.Directory) !== 0;

const files: Files = {
  stat: async (uri) =>
    vscode.workspace.fs.stat(vscode.Uri.parse(uri)).then(
      ({ type, size, mtime }) => ({ isFolder: isFolder(type), size, modified: mtime }),
      (error: unknown) => {
        if (error instanceof vscode.FileSystemError && error.code === "FileNotFound") return undefined;
        throw error;
      },
    ),
  read: async (uri) => vscode.workspace.fs.readFile(vscode.Uri.parse(uri)),
  // A link to a folder is not followed, as it may lead in a circle.
  list: async (uri) =>
    (await vscode.workspace.fs.readDirectory(vscode.Uri.parse(uri))).map(([name, type]) => ({
      name,
      isFolder: type === vscode.FileType.Directory,
    })),
};

/** The server's messages. It is started only once there is someone to take them. */
class Reader extends AbstractMessageReader {
  server: LanguageServer | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly log: vscode.LogOutputChannel,
  ) {
    super();
  }

  listen(take: DataCallback): Disposable {
    this.server = new LanguageServer(this.machine, {
      files,
      receive: (json) => take(JSON.parse(json) as Message),
      log: (text) => this.log.error(text.trimEnd()),
    });
    void this.server.stopped.then((cause) => {
      this.log.info(`The server has stopped: ${cause}.`);
      this.fireClose();
    });
    return { dispose: () => this.server?.kill() };
  }
}

class Writer extends AbstractMessageWriter {
  constructor(private readonly reader: Reader) {
    super();
  }

  write(message: Message): Promise<void> {
    this.reader.server?.send(JSON.stringify(message));
    return Promise.resolve();
  }

  end(): void {
    this.reader.server?.kill();
  }
}

export function wasmLaunch(machine: Machine, log: vscode.LogOutputChannel): Launch {
  let reader: Reader | undefined;
  const kill = (): void => reader?.server?.kill();
  class Client extends BaseLanguageClient {
    protected createMessageTransports(): Promise<MessageTransports> {
      reader = new Reader(machine, log);
      return Promise.resolve({ reader, writer: new Writer(reader) });
    }
  }
  // Not every scheme: an old version of a file in a diff is no program to check.
  const ofWorkspace = vscode.workspace.workspaceFolders?.map(({ uri }) => uri.scheme) ?? [];
  return {
    name: "the WebAssembly server",
    schemes: [...new Set(["file", "untitled", "vscode-remote", "vscode-vfs", ...ofWorkspace])],
    failure: "The QASP server inside the extension did not start. See its log.",
    connect: (options) => ({ client: new Client("qasp", "QASP", options), kill }),
    dispose() {
      kill();
      machine.dispose();
    },
  };
}
