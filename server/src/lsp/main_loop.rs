//! The one thread that owns the server's state.
//!
//! Handlers and running jobs queue closures for it. They are carried out in order, so an edit is never overtaken,
//! and what they change is published once the queue is empty, so a burst of edits costs one analysis.

use std::future::Future;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};

use super::outbox::Outbox;
use super::state::State;

/// Far more than the parser's limit on nesting needs, even in an unoptimised build.
const STACK_BYTES: usize = 64 << 20;

/// How often the state is woken to do what is due, when nothing else happens.
const TICK: Duration = Duration::from_millis(100);

type Message = Box<dyn FnOnce(&mut State) + Send>;

#[derive(Clone)]
pub struct MainLoop(Sender<Message>);

impl MainLoop {
    pub fn start(outbox: Outbox) -> Self {
        let (sender, queue) = mpsc::channel();
        let handle = Self(sender);
        let inner = handle.clone();
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || serve(State::new(outbox, inner), &queue))
            .expect("there is room for the main loop's stack");
        handle
    }

    pub fn tell(&self, message: impl FnOnce(&mut State) + Send + 'static) {
        let _ = self.0.send(Box::new(message));
    }

    /// Takes its place in the queue when called, not when awaited. If the future is dropped before its turn, as on
    /// `$/cancelRequest`, the question is skipped.
    pub fn ask<T, F>(&self, question: F) -> impl Future<Output = Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce(&mut State) -> Result<T> + Send + 'static,
    {
        let (sender, answer) = oneshot::channel();
        self.tell(move |state| {
            if !sender.is_closed() {
                let _ = sender.send(question(state));
            }
        });
        let message =
            "a fault in qasp: the request could not be answered; the server's log has the place".into();
        async { answer.await.unwrap_or(Err(Error { message, ..Error::internal_error() })) }
    }
}

fn serve(mut state: State, queue: &Receiver<Message>) {
    // The panic hook has logged the fault, and the client's next message may well succeed.
    let mut survive = |message: Message| drop(panic::catch_unwind(AssertUnwindSafe(|| message(&mut state))));
    loop {
        match queue.recv_timeout(TICK) {
            Ok(first) => {
                survive(first);
                for next in queue.try_iter() {
                    survive(next);
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        survive(Box::new(State::settle));
    }
}
