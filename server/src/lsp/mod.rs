//! The language server. This is the only module that knows the protocol's types.
//!
//! `frames`, `guard` and `outbox` stand between tower-lsp and the client. `handlers` queue each message for the
//! `main_loop`, which owns the `state`. Programs run in child processes, which `runs` keeps track of.

mod capabilities;
mod commands;
mod diagnostics;
mod documents;
mod features;
mod frames;
mod from_proto;
mod guard;
mod handlers;
mod hover;
mod lenses;
mod main_loop;
mod outbox;
mod panel;
mod plain_text;
mod runs;
mod settings;
mod state;
mod to_proto;

use std::io;
use std::time::Duration;

use tokio::io::BufReader;
use tower_lsp::Server;

use crate::platform;

/// How many requests are handled at once. Each request that waits for a child holds a slot, and with none free not even a
/// cancellation is read.
const HANDLER_SLOTS: usize = 1024;

/// How long the last answers may take after `exit` or the end of input.
const GRACE: Duration = Duration::from_secs(1);

const BUFFER_BYTES: usize = 1 << 16;

/// Serves on the standard streams, and says whether the client asked for `shutdown` before it left.
pub fn serve() -> io::Result<bool> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let was_shut_down = runtime.block_on(async {
        let (service, socket) = handlers::service();
        let (mended, input) = tokio::io::duplex(BUFFER_BYTES);
        let server = Server::new(input, tokio::io::stdout(), socket).concurrency_level(HANDLER_SLOTS);
        let serving = tokio::spawn(server.serve(guard::Guard::new(service)));
        let was_shut_down =
            frames::forward(BufReader::with_capacity(BUFFER_BYTES, platform::async_stdin()), mended).await;
        let _ = tokio::time::timeout(GRACE, serving).await;
        was_shut_down
    });
    // Dropping the runtime would wait for a read of standard input that may never end.
    runtime.shutdown_background();
    Ok(was_shut_down)
}
