//! Sees to it that every request gets an answer.

use std::task::{Context, Poll, ready};

use futures::FutureExt;
use futures::future::{self, BoxFuture};
use serde::Deserialize;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use super::frames::REFUSED;

pub struct Guard<S> {
    service: S,
    /// Closes when `initialize` has been answered. Until then tower-lsp would drop what a hasty client sends.
    initializing: Option<oneshot::Receiver<()>>,
}

impl<S> Guard<S> {
    pub fn new(service: S) -> Self {
        Self { service, initializing: None }
    }
}

#[derive(Deserialize)]
struct Refused {
    id: Id,
    error: Error,
}

impl<S> Service<Request> for Guard<S>
where
    S: Service<Request, Response = Option<Response>>,
    S::Future: Send + 'static,
    S::Error: Send + 'static,
{
    type Response = Option<Response>;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Self::Response, Self::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        if let Some(answered) = &mut self.initializing {
            let _ = ready!(answered.poll_unpin(context));
            self.initializing = None;
        }
        self.service.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if request.method() == REFUSED {
            let refused = request.params().and_then(|params| Refused::deserialize(params).ok());
            return future::ok(refused.map(|refused| Response::from_error(refused.id, refused.error)))
                .boxed();
        }
        let id = request.id().cloned();
        let unanswered = (request.method() == "initialize").then(|| {
            let (unanswered, answered) = oneshot::channel();
            self.initializing = Some(answered);
            unanswered
        });
        let handled = std::panic::AssertUnwindSafe(self.service.call(request)).catch_unwind();
        Box::pin(async move {
            let handled = handled.await;
            drop(unanswered);
            let error = match handled {
                // tower-lsp leaves an unknown `$/` request unanswered, which the protocol allows only for notifications.
                Ok(Ok(None)) => Error::method_not_found(),
                Ok(answer) => return answer,
                Err(_) => Error::internal_error(),
            };
            Ok(id.map(|id| Response::from_error(id, error)))
        })
    }
}
