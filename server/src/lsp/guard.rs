//! Sees to it that every request gets an answer.

use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::{self, BoxFuture};
use serde::Deserialize;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

use super::frames::REFUSED;

pub struct Guard<S>(pub S);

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
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if request.method() == REFUSED {
            let refused = request.params().and_then(|params| Refused::deserialize(params).ok());
            return future::ok(refused.map(|refused| Response::from_error(refused.id, refused.error)))
                .boxed();
        }
        let id = request.id().cloned();
        let handled = std::panic::AssertUnwindSafe(self.0.call(request)).catch_unwind();
        Box::pin(async move {
            let error = match handled.await {
                // tower-lsp leaves an unknown `$/` request unanswered, which the protocol allows only for notifications.
                Ok(Ok(None)) => Error::method_not_found(),
                Ok(answer) => return answer,
                Err(_) => Error::internal_error(),
            };
            Ok(id.map(|id| Response::from_error(id, error)))
        })
    }
}
