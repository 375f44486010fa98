//! What the client can take, flattened once, and what the server offers.

use serde_json::{Value, json};
use tower_lsp::lsp_types::{InitializeParams, ServerCapabilities};

use super::commands::Command;
use super::features::tokens;

#[derive(Clone, Copy, Default)]
pub struct ClientTakes {
    pub configuration_requests: bool,
    pub file_watchers: bool,
    pub progress: bool,
    pub hint_refresh: bool,
    pub lens_refresh: bool,
    pub token_refresh: bool,
    pub hover_markdown: bool,
    pub completion_markdown: bool,
    pub signature_markdown: bool,
    pub prepare_rename: bool,
    pub snippets: bool,
    pub parameter_offsets: bool,
    pub action_literals: bool,
    pub nested_symbols: bool,
    pub related_information: bool,
    pub status: bool,
    pub panel: bool,
}

/// lsp-types refuses values that the protocol allows or may add, such as an unknown kind of markup. So before it reads the
/// parameters of `initialize`, the capabilities move to where it leaves them as they are.
pub fn shield(params: &mut Value) {
    if let Some(declared) = params.get_mut("capabilities") {
        *declared = json!({"experimental": declared.take()});
    }
    // The server has no use for it, and it has had other values.
    params.as_object_mut().and_then(|fields| fields.remove("trace"));
}

impl ClientTakes {
    /// The parameters are [shielded](shield).
    pub fn from(params: &InitializeParams) -> Self {
        let declared = params.capabilities.experimental.as_ref().unwrap_or(&Value::Null);
        let has = |path: &str| declared.pointer(path) == Some(&Value::Bool(true));
        let opts_into =
            |name: &str| params.initialization_options.as_ref().is_some_and(|options| options[name] == true);
        // The formats are listed in the order of the client's preference.
        let prefers_markdown = |path: &str| {
            let mut formats = declared.pointer(path).and_then(Value::as_array).into_iter().flatten();
            formats.find(|it| *it == "markdown" || *it == "plaintext").is_some_and(|it| it == "markdown")
        };
        Self {
            configuration_requests: has("/workspace/configuration"),
            file_watchers: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            progress: has("/window/workDoneProgress"),
            hint_refresh: has("/workspace/inlayHint/refreshSupport"),
            lens_refresh: has("/workspace/codeLens/refreshSupport"),
            token_refresh: has("/workspace/semanticTokens/refreshSupport"),
            hover_markdown: prefers_markdown("/textDocument/hover/contentFormat"),
            completion_markdown: prefers_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            signature_markdown: prefers_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            action_literals: declared.pointer("/textDocument/codeAction/codeActionLiteralSupport").is_some(),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            status: opts_into("status"),
            panel: opts_into("panel"),
        }
    }
}

pub fn offered(client: ClientTakes) -> ServerCapabilities {
    let rename = if client.prepare_rename { json!({"prepareProvider": true}) } else { json!(true) };
    let offered = json!({
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "hoverProvider": true,
        "completionProvider": {"triggerCharacters": ["#", "\\", "\"", "@"]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "codeLensProvider": {},
        "documentLinkProvider": {},
        "documentFormattingProvider": true,
        "documentRangeFormattingProvider": true,
        "renameProvider": rename,
        "foldingRangeProvider": true,
        "selectionRangeProvider": true,
        "inlayHintProvider": true,
        "semanticTokensProvider": {"legend": tokens::legend(), "full": true, "range": true},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
        "executeCommandProvider": {"commands": Command::ALL.map(Command::id)},
    });
    serde_json::from_value(offered).expect("these are capabilities of the protocol")
}
