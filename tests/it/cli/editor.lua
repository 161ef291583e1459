-- Drives `psicert lsp` from Neovim, and writes what the editor got to seen.json.

local seen = {}

local function await(what, test)
  assert(vim.wait(120000, test, 10), "no " .. what)
end

local function ask(method, params)
  return vim.lsp.buf_get_clients(0)[1].request_sync(method, params, 120000, 0)
end

-- The cursor goes to the start of the first match.
local function at(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, pattern)
  return vim.lsp.util.make_position_params()
end

local function underlined(severity)
  await("diagnostic", function() return #vim.diagnostic.get(0, { severity = severity }) > 0 end)
  local first = vim.diagnostic.get(0, { severity = severity })[1]
  local line = vim.fn.getline(first.lnum + 1)
  return { text = line:sub(first.col + 1, first.end_col), message = first.message }
end

local function action(pattern)
  at(pattern)
  local params = vim.lsp.util.make_range_params()
  params.context = { diagnostics = {} }
  return ask("textDocument/codeAction", params).result[1]
end

local function session()
  vim.cmd("edit a\\ model.psi")
  seen.warning = underlined("WARN")

  local right = vim.fn.getline(4)
  vim.fn.setline(4, (right:gsub("Cell<m", "Cel<m")))
  seen.error = underlined("ERROR")
  seen.completions = ask("textDocument/completion", at("Cel<m")).result
  vim.fn.setline(4, right)
  await("mending", function() return #vim.diagnostic.get(0, { severity = "ERROR" }) == 0 end)

  seen.hover = ask("textDocument/hover", at("Cell<m")).result.contents.value
  seen.definition = ask("textDocument/definition", at("Cell<m")).result
  seen.binder = ask("textDocument/definition", at("m, o>")).result

  seen.action = action("refute bigger")
  seen.verdict = ask("workspace/executeCommand", seen.action).result.verdict
  seen.shown = underlined("INFO")
  ask("workspace/executeCommand", action("claim wrong"))
  seen.contrary = underlined("ERROR")

  local client = vim.lsp.buf_get_clients(0)[1]
  local function start()
    local _, id = client.request("workspace/executeCommand", action("claim endless"), function() end)
    return id
  end
  local function await_end()
    await("end of the search", function() return action("claim endless").command == "psicert.decide" end)
  end
  local id = start()
  seen.while_searching = action("claim endless").title
  client.cancel_request(id)
  await_end()
  start()
  ask("workspace/executeCommand", action("claim endless"))
  await_end()
  seen.marks = #vim.diagnostic.get(0)

  client.stop()
  await("end of the server", function() return client.is_stopped() end)
end

local ok, why = pcall(session)
seen.failure = not ok and why or nil
vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
vim.cmd("qall!")
