// The program's files as a folder, in which the server looks for includes and instances.

import type { Files } from "../runtime/files";
import { nameOf } from "./program";

interface File {
  name: string;
  text: string;
  modified: number;
}

export function programFiles(current: () => File[]): Files {
  const fileAt = (uri: string): File | undefined => current().find(({ name }) => name === nameOf(uri));
  /** The paths of the files below a folder, from there. */
  const below = (uri: string): string[] => {
    const folder = nameOf(uri);
    if (folder === undefined) return [];
    const start = folder === "" ? "" : `${folder}/`;
    return current().flatMap(({ name }) => (name.startsWith(start) ? name.slice(start.length) : []));
  };
  return {
    stat(uri) {
      const file = fileAt(uri);
      if (file) return Promise.resolve({ isFolder: false, size: file.text.length, modified: file.modified });
      return Promise.resolve(below(uri).length > 0 ? { isFolder: true, size: 0, modified: 0 } : undefined);
    },
    read: (uri) => Promise.resolve(new TextEncoder().encode(fileAt(uri)?.text)),
    list(uri) {
      const entries = new Map(below(uri).map((path) => [path.replace(/\/.*/, ""), path.includes("/")]));
      return Promise.resolve([...entries].map(([name, isFolder]) => ({ name, isFolder })));
    },
  };
}
