-- What a user does in Neovim, on a main.qasp whose one policy is z = x.

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), 'never saw ' .. what)
end

local function hints()
  return table.concat(vim.tbl_map(function(found)
    return found.inlay_hint.label
  end, vim.lsp.inlay_hint.get({ bufnr = 0 })), '; ')
end

local function lenses()
  local filter = vim.fn.has('nvim-0.12') == 1 and { bufnr = 0 } or 0
  return vim.tbl_map(function(found)
    return (found.lens or found).command.title
  end, vim.lsp.codelens.get(filter))
end

vim.cmd('filetype on')
vim.cmd.edit('main.qasp')
await('the lens', function()
  return lenses()[1] == 'Run QEM'
end)

vim.api.nvim_buf_set_lines(0, -1, -1, true, { 'p(X).' })
await('the unsafe variable', function()
  local found = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })[1]
  return found and found.code == 'unsafe-variable' and found.lnum == 5 and found.col == 2
end)
vim.api.nvim_buf_set_lines(0, -2, -1, true, {})
await('the diagnostics go', function()
  return #vim.diagnostic.get(0) == 0
end)

vim.cmd('silent write')
await('the policy', function()
  return hints() == 'z = x' and lenses()[2] == 'policy 1 of 1'
end)

vim.api.nvim_win_set_cursor(0, { 4, 10 })
vim.lsp.buf.hover()
await('the hover', function()
  local window = vim.b.lsp_floating_preview
  local lines = window and vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true) or {}
  return table.concat(lines, '\n'):find('existential') ~= nil
end)

vim.lsp.buf.rename('reply')
await('the rename', function()
  return vim.fn.getline(2) == '#exists reply.'
end)
vim.cmd('silent write')
await('the renamed policy', function()
  return hints() == 'reply = x'
end)

vim.lsp.get_clients({ name = 'qasp' })[1]:stop()
await('the server end', function()
  return #vim.lsp.get_clients({ name = 'qasp' }) == 0
end)

io.stdout:write('passed')
