// What Emscripten adds to the JavaScript that it writes. `qaspHost` comes from editors/web/src/runtime/thread.ts.
/* global addToLibrary, LibraryManager, qaspHost, wasmMemory */

addToLibrary({
  qasp_host__deps: ["$NODERAWFS"],
  qasp_host: (call, handle, bytes, length) =>
    qaspHost.call(call, handle, new Uint8Array(wasmMemory.buffer, bytes >>> 0, length >>> 0)),
});

// Emscripten decides when it links whether files are the real disk's. This leaves it to each instance.
LibraryManager.library.$NODERAWFS__postset = `
  var fs = qaspHost.disk;
  if (fs) {
    let ENVIRONMENT_IS_NODE = true;
    NODEFS.staticInit();
    ${LibraryManager.library.$NODERAWFS__postset}
    // It takes every file for one that can seek, which a pipe cannot.
    let open = FS.open;
    FS.open = (...request) => {
      let stream = open(...request);
      stream.seekable = FS.isFile(stream.node.mode) || FS.isDir(stream.node.mode);
      return stream;
    };
  }`;
