//! The protocol's methods. Each queues its work for the main loop before it first awaits, which keeps their order.

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::main_loop::MainLoop;
use super::outbox::Outbox;
use super::state::State;
use super::{capabilities, commands, hover, panel};

pub struct Handlers(MainLoop);

pub fn service() -> (LspService<Handlers>, ClientSocket) {
    LspService::build(|client| Handlers(MainLoop::start(Outbox::new(client))))
        .custom_method("window/workDoneProgress/cancel", Handlers::cancel_progress)
        .custom_method("qasp/result", |handlers: &Handlers, id| handlers.0.ask(|state| state.result(id)))
        .custom_method("qasp/tree", |handlers: &Handlers, params| handlers.0.ask(|state| state.tree(params)))
        .custom_method("qasp/atomSource", |handlers: &Handlers, params| {
            handlers.0.ask(|state| state.atom_source(params))
        })
        .custom_method("qasp/export", Handlers::export)
        .custom_method("qasp/play", Handlers::play)
        .custom_method("qasp/position", Handlers::position)
        .custom_method("qasp/analysis", Handlers::analysis)
        .custom_method("qasp/why", Handlers::why)
        .custom_method("qasp/showPlay", Handlers::show_play)
        .custom_method("qasp/cases", Handlers::cases)
        .custom_method("qasp/models", Handlers::models)
        .custom_method("qasp/panic", Handlers::panic)
        .finish()
}

impl Handlers {
    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.0.tell(move |state| state.runs.stop_by_token(&params.token));
    }

    async fn play(&self, params: panel::About<panel::Play>) -> Result<Value> {
        panel::play(&self.0, params).await
    }

    async fn position(&self, params: panel::About<panel::Position>) -> Result<Value> {
        panel::position(&self.0, params).await
    }

    async fn analysis(&self, params: panel::About<panel::Analyse>) -> Result<Value> {
        panel::analysis(&self.0, params).await
    }

    async fn why(&self, params: panel::About<panel::Position>) -> Result<Value> {
        panel::why(&self.0, params).await
    }

    async fn show_play(&self, params: panel::About<panel::Position>) -> Result<Value> {
        panel::show_play(&self.0, params).await
    }

    async fn cases(&self, params: panel::About<panel::Cases>) -> Result<Value> {
        panel::cases(&self.0, params).await
    }

    async fn export(&self, params: panel::About<panel::Export>) -> Result<Value> {
        panel::export(&self.0, params).await
    }

    async fn models(&self, params: panel::About<panel::Models>) -> Result<Value> {
        panel::models(&self.0, params).await
    }

    async fn panic(&self) -> Result<()> {
        self.0.ask(|_| panic!("the client asked for a panic")).await
    }

    async fn answer<P, R>(&self, feature: fn(&State, P) -> R, params: P) -> Result<R>
    where
        P: Send + 'static,
        R: Send + 'static,
    {
        self.0.ask(move |state| Ok(feature(state, params))).await
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let capabilities = capabilities::offered(capabilities::ClientTakes::from(&params));
        self.0.tell(|state| state.initialize(params));
        let server_info =
            ServerInfo { name: "qasp".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
        Ok(InitializeResult { capabilities, server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.0.tell(State::initialized);
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.tell(State::shut_down);
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.0.tell(|state| state.settings_changed(params));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.0.tell(|state| state.folders_changed(params));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.0.tell(|state| state.files_changed(params));
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.0.tell(|state| state.open(params));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.0.tell(|state| state.change(params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.0.tell(|state| state.save(params));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.0.tell(|state| state.close(params));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.0, params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        hover::hover(&self.0, params.text_document_position_params).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.answer(State::code_lenses, params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(State::inlay_hints, params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(State::code_actions, params).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.answer(State::definitions, params).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.answer(State::references, params).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer(State::highlights, params).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.answer(State::links, params).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(State::document_symbols, params).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.answer(State::workspace_symbols, params).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(State::folds, params).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.answer(State::selection_ranges, params).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.answer(State::completion, params).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.answer(State::signature_help, params).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.0.ask(|state| state.prepare_rename(params)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.0.ask(|state| state.rename(params)).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(State::format, (params.text_document.uri, None)).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(State::format, (params.text_document.uri, Some(params.range))).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        Ok(self.answer(State::semantic_tokens, (params.text_document.uri, None)).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        Ok(self
            .answer(State::semantic_tokens, (params.text_document.uri, Some(params.range)))
            .await?
            .map(Into::into))
    }
}
