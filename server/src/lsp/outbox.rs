//! Everything that the server sends unasked. No handler waits for the client, as tower-lsp then deadlocks.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde_json::Value;
use tokio::runtime::Handle;
use tokio::sync::mpsc::{self, UnboundedSender};
use tower_lsp::Client;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::{self as lsp, MessageType, ShowMessageParams};
use tower_service::Service;

#[derive(Clone)]
pub struct Outbox {
    client: Client,
    runtime: Handle,
    notifications: UnboundedSender<Request>,
    /// The refreshes that await their reply, and whether each was asked for again meanwhile.
    refreshing: Arc<Mutex<HashMap<&'static str, bool>>>,
}

impl Outbox {
    pub fn new(client: Client) -> Self {
        let (notifications, mut queue) = mpsc::unbounded_channel();
        let mut sender = client.clone();
        tokio::spawn(async move {
            while let Some(notification) = queue.recv().await {
                let _ = sender.call(notification).await;
            }
        });
        Self { client, runtime: Handle::current(), notifications, refreshing: Arc::default() }
    }

    /// Sends a notification. Notifications arrive in the order of these calls.
    pub fn notify<N: Notification>(&self, params: N::Params) {
        let _ = self.notifications.send(Request::build(N::METHOD).params(to_json(params)).finish());
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: unlinked(&message) });
    }

    /// Calls `then` if the client answers with a result. The wait is never cut short, because tower-lsp panics on
    /// a reply that nobody awaits.
    pub fn request<R>(&self, params: R::Params, then: impl FnOnce(R::Result) + Send + 'static)
    where
        R: lsp::request::Request + 'static,
        R::Params: Send,
    {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.send_request::<R>(params).await.map(then) });
    }

    /// Asks the client to fetch something again. At most one request of a kind is under way.
    pub fn refresh<R: lsp::request::Request<Params = ()>>(&self) {
        let mut refreshing = self.refreshing.lock().expect("no holder of the lock panics");
        if let Some(again) = refreshing.get_mut(R::METHOD) {
            *again = true;
            return;
        }
        refreshing.insert(R::METHOD, false);
        self.runtime.spawn(self.clone().keep_refreshing(R::METHOD));
    }

    async fn keep_refreshing(mut self, method: &'static str) {
        loop {
            // Built by hand: tower-lsp would add `"params": null`, which JSON-RPC forbids.
            let request = Request::build(method).id(self.client.next_request_id()).finish();
            let _ = self.client.call(request).await;
            let mut refreshing = self.refreshing.lock().expect("no holder of the lock panics");
            if refreshing.remove(method) != Some(true) {
                return;
            }
            refreshing.insert(method, false);
        }
    }
}

/// The text, changed so that it cannot become a link. In a message or a progress bar, VS Code makes `[text](command:…)` a link,
/// and has no way to escape it.
pub fn unlinked(text: &str) -> String {
    text.replace("](", "] (")
}

fn to_json(params: impl Serialize) -> Value {
    serde_json::to_value(params).expect("protocol types have a JSON form")
}
