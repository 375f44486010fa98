-- QASP for Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/ and put `qasp` on your PATH.
-- Saving a file runs it. `:lua vim.lsp.codelens.run()` runs the lens on the cursor's line.

vim.filetype.add({ extension = { qasp = 'qasp', aspq = 'qasp' } }) -- add `lp = 'qasp'` for clingo files

-- From 0.12 on, Neovim keeps lenses up to date by itself once they are enabled.
local follows_lenses = vim.lsp.codelens.enable ~= nil

-- In 0.11, `vim.lsp.codelens.refresh` does nothing while a request is under way, which would leave "solving…" standing.
local function refresh_lenses(buffer)
  for _, client in ipairs(vim.lsp.get_clients({ name = 'qasp', bufnr = buffer })) do
    local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
    client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
  end
end

vim.lsp.config('qasp', {
  cmd = { 'qasp', 'lsp' },
  filetypes = { 'qasp' },
  root_markers = { '.git' },
  settings = { qasp = { run = 'onSave' } },
  -- A run changes the lenses.
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = follows_lenses and {} or {
    ['workspace/codeLens/refresh'] = function(_, _, context)
      for _, buffer in ipairs(vim.lsp.get_buffers_by_client_id(context.client_id)) do
        refresh_lenses(buffer)
      end
      return vim.NIL
    end,
  },
  on_attach = function(_, buffer)
    vim.bo[buffer].commentstring = '% %s'
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    if follows_lenses then
      return vim.lsp.codelens.enable(true, { bufnr = buffer })
    end
    refresh_lenses(buffer)
    vim.api.nvim_create_autocmd({ 'InsertLeave', 'TextChanged' }, {
      group = vim.api.nvim_create_augroup('qasp_lenses_' .. buffer, {}),
      buffer = buffer,
      callback = function()
        refresh_lenses(buffer)
      end,
    })
  end,
})
vim.lsp.enable('qasp')
