-- Uses each feature of `gdp lsp` through Neovim's own client. Every place that it points at follows
-- characters of two, three and four bytes, the last of which takes two UTF-16 units.
local patience = 60000

local function await(what, condition)
  assert(vim.wait(patience, condition, 5), "waited in vain for " .. what)
end

local function line(number)
  return vim.fn.getline(number)
end

local function point_at(number, text)
  vim.api.nvim_win_set_cursor(0, { number, assert(line(number):find(text, 1, true)) - 1 })
end

vim.cmd("filetype on")
vim.cmd.edit(arg[1])
vim.api.nvim_buf_set_lines(0, 0, -1, false, {
  "var 𝑥[1..3], größe, limit",
  "norm(𝑥)+größe≤limt",
})
await("the server", function()
  return #vim.lsp.get_clients({ bufnr = 0 }) == 1
end)
local client = vim.lsp.get_clients({ bufnr = 0 })[1]

local function ask(method)
  local reply = client:request_sync(method, vim.lsp.util.make_position_params(0, client.offset_encoding), patience, 0)
  return assert(reply.result, vim.inspect(reply))
end

-- An error, as it is typed.
await("an error", function()
  return #vim.diagnostic.get(0) == 1
end)
local fault = vim.diagnostic.get(0)[1]
assert(line(2):sub(fault.col + 1, fault.end_col) == "limt", vim.inspect(fault))
assert(fault.message:find("did you mean `limit`", 1, true), fault.message)

-- Completion after `≤lim` mends it.
point_at(2, "t")
local items = ask("textDocument/completion").items
assert(#items == 1, vim.inspect(items))
vim.cmd("normal! x")
vim.lsp.util.apply_text_edits({ items[1].textEdit }, vim.api.nvim_get_current_buf(), client.offset_encoding)
assert(line(2) == "norm(𝑥)+größe≤limit", line(2))
await("the error to go", function()
  return #vim.diagnostic.get(0) == 0
end)

point_at(2, "≤")
local shown = ask("textDocument/hover").contents.value
assert(shown:find("convex: 1 SOC", 1, true), shown)
point_at(2, "limit")
shown = ask("textDocument/hover").contents.value
assert(shown:find("a continuous variable", 1, true), shown)
assert(#ask("textDocument/definition") == 1)

vim.lsp.buf.definition()
await("the jump", function()
  return vim.fn.line(".") == 1
end)
assert(line(1):sub(vim.fn.col(".")) == "limit")

point_at(2, "limit")
vim.lsp.buf.rename("価格")
await("the renaming", function()
  return line(1) == "var 𝑥[1..3], größe, 価格" and line(2) == "norm(𝑥)+größe≤価格"
end)

vim.lsp.buf.format({ timeout_ms = patience })
assert(line(2) == "norm(𝑥) + größe ≤ 価格" and vim.fn.line("$") == 2, line(2))

client:stop()
await("the server to end", function()
  return client.rpc.is_closing()
end)
print("all features work")
