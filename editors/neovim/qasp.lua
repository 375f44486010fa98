-- QASP for Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/ and put `qasp` on your PATH.
-- Saving a file runs it. `:lua vim.lsp.codelens.run()` runs the lens on the cursor's line.

vim.filetype.add({ extension = { qasp = 'qasp' } }) -- add `lp = 'qasp'` for clingo files

-- `vim.lsp.codelens.refresh` does nothing while a request is under way, which would leave "solving…" standing.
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
  -- Neovim 0.11 does not fetch lenses by itself, and a run changes them.
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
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
