-- Starts `psicert lsp` for models. Copy this file to ~/.config/nvim/plugin/. It needs Neovim 0.7 or later.

local client

local function attach(event)
  if not (client and vim.lsp.get_client_by_id(client)) then
    local config = { name = "psicert", cmd = { "psicert", "lsp" }, root_dir = vim.fn.getcwd() }
    client = vim.lsp.start and vim.lsp.start(config) or vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(event.buf, client)
  vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo[event.buf].commentstring = "-- %s"
  for keys, action in pairs({ gd = "definition", K = "hover", ga = "code_action" }) do
    vim.keymap.set("n", keys, vim.lsp.buf[action], { buffer = event.buf })
  end
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, { pattern = "*.psi", command = "set filetype=psi" })
vim.api.nvim_create_autocmd("FileType", { pattern = "psi", callback = attach })
