-- Works in Neovim as a user would. scripts/test-neovim runs this after the manual's set-up.

local function wait_until(what, holds)
  assert(vim.wait(60000, holds, 10), "gave up waiting until " .. what)
end

local function expect(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

local function lines(buffer)
  return vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, true)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "tx", false)
end

local function open(name, text)
  vim.fn.writefile(text, name)
  vim.cmd("edit " .. name)
end

local function read_hover()
  vim.lsp.buf.hover()
  wait_until("a hover opens", function() return #vim.api.nvim_list_wins() == 2 end)
  local window = vim.api.nvim_list_wins()[2]
  local shown = table.concat(lines(vim.api.nvim_win_get_buf(window)), "\n")
  vim.api.nvim_win_close(window, true)
  return (shown:gsub("\n+", " | "))
end

local function edit_mnemonics()
  -- The label 𠮷 takes four bytes, and two units of UTF-16. So a miscounted column would show.
  open("count.mdasm", { "set r2 3", "again: sub r2 #1", "𠮷: jump_if r2 agian ; again" })
  wait_until("the error shows", function() return #vim.diagnostic.get(0) == 1 end)
  local problem = vim.diagnostic.get(0)[1]
  expect(problem.severity, vim.diagnostic.severity.ERROR)
  expect(lines()[problem.lnum + 1]:sub(problem.col + 1, problem.end_col), "agian")
  assert(problem.message:find("did you mean `again`?", 1, true), problem.message)

  vim.api.nvim_win_set_cursor(0, { problem.lnum + 1, problem.col })
  press("cwagain<Esc>")
  wait_until("the error goes", function() return #vim.diagnostic.get(0) == 0 end)

  vim.lsp.buf.rename("もう一度")
  wait_until("the label is renamed", function() return lines()[2] ~= "again: sub r2 #1" end)
  expect(lines(), { "set r2 3", "もう一度: sub r2 #1", "𠮷: jump_if r2 もう一度 ; again" })

  press("3G0fj")
  expect(read_hover(), "jump_if r2 もう一度 | Goes to the label もう一度 if r2 is not 0.")
  vim.cmd("silent write")
end

local function edit_moves()
  open("answer.modan", { "▲76銀 △同　王" })
  wait_until("the warning shows", function() return #vim.diagnostic.get(0) == 1 end)
  expect(read_hover(), "mul r7 r6 | Multiplies r7 by r6.")

  local format = vim.lsp.buf.format or vim.lsp.buf.formatting
  format()
  wait_until("the warning goes", function() return #vim.diagnostic.get(0) == 0 end)
  expect(lines(), { "▲７六銀 △同　王" })

  if vim.lsp.inlay_hint then
    local function hints() return vim.lsp.inlay_hint.get({ bufnr = 0 }) end
    wait_until("the hints show", function() return #hints() == 2 end)
    expect(hints()[2].inlay_hint.label, "putn r7")
    local function tokens() return vim.lsp.semantic_tokens.get_at_pos(0, 0, 0) or {} end
    wait_until("the colours show", function() return #tokens() == 1 end)
    expect(tokens()[1].type, "keyword")
  end
end

local passed, failure = pcall(function()
  edit_mnemonics()
  edit_moves()
end)
io.stdout:write(passed and "Neovim passed\n" or failure .. "\n")
vim.cmd(passed and "qall!" or "cquit")
