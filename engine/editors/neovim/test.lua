-- Drives the plugin and the server in a headless Neovim. `editors/test` runs it on the sample script.

-- The plugin must use nothing that is about to be removed.
local deprecated = {}
vim.deprecate = function(name) table.insert(deprecated, name) end

local function wait(what, condition)
  assert(vim.wait(120000, condition, 20), "never: " .. what)
end

local function line(number)
  return vim.api.nvim_buf_get_lines(0, number - 1, number, true)[1]
end

-- Puts the cursor on the first character of `text`, or `offset` bytes further, and gives its column.
local function go(number, text, offset)
  local column = line(number):find(text, 1, true) - 1 + (offset or 0)
  vim.api.nvim_win_set_cursor(0, { number, column })
  return column
end

local function complete()
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  local reply = vim.lsp.buf_request_sync(0, "textDocument/completion", params, 120000)
  return select(2, next(reply)).result.items
end

local function test()
  vim.cmd("edit sample.irisrs")
  local script = vim.api.nvim_get_current_buf()
  assert(vim.bo.filetype == "irisrs")
  assert(vim.fn.synIDattr(vim.fn.synID(2, 1, 1), "name") == "irisrsCommand")

  wait("a diagnostic", function() return #vim.diagnostic.get(script) == 1 end)
  local found = vim.diagnostic.get(script)[1]
  assert(line(2):sub(found.col + 1, found.end_col) == 'iExact "Hlater"', vim.inspect(found))

  go(5, ". iFrame")
  vim.cmd("Goals")
  wait("goals after the broken proof", function()
    return table.concat(vim.fn.getbufline("irisrs://goals", 1, "$")):find('"Hleft" : 𝓐', 1, true) ~= nil
  end)

  go(5, "iFrame")
  vim.lsp.buf.hover()
  wait("a hover", function() return vim.b.lsp_floating_preview ~= nil end)
  local hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview), 0, -1, true)
  assert(table.concat(hover):find('"Hright" : Q', 1, true), vim.inspect(hover))

  local column = go(2, "▷")
  vim.api.nvim_buf_set_text(0, 1, column, 1, column + #"▷ 𝓐 ∗ 𝓐", { "𝓐 \\sep emp" })
  go(2, "\\sep", #"\\sep")
  vim.lsp.util.apply_text_edits({ complete()[1].textEdit }, script, "utf-16")
  assert(line(2):find(": 𝓐 ∗ emp ⊢ 𝓐.", 1, true), line(2))
  wait("the edit to mend the proof", function() return #vim.diagnostic.get(script) == 0 end)

  local function errors()
    return #vim.diagnostic.get(script, { severity = vim.diagnostic.severity.ERROR })
  end
  vim.api.nvim_buf_set_lines(0, -1, -1, true, { "Require Import sizes.", "Definition more := smal + 1." })
  local last = vim.api.nvim_buf_line_count(0)
  wait("an error for the missing import", function() return errors() == 1 end)
  vim.fn.writefile({ "Definition small := 1." }, "sizes.irisrs")
  wait("the import to be found on the disk", function()
    return errors() == 1 and vim.diagnostic.get(script)[1].lnum == last - 1
  end)

  go(last, "smal")
  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  vim.lsp.buf.code_action()
  wait("the quick fix", function() return line(last):find("small + 1", 1, true) and errors() == 0 end)

  go(last, "small")
  vim.lsp.buf.rename("little")
  wait("the rename", function() return line(last):find("little + 1", 1, true) end)
  assert(vim.fn.getbufline("sizes.irisrs", 1)[1] == "Definition little := 1.")

  go(5, "wand_intro_l")
  vim.lsp.buf.definition()
  wait("a jump into the library", function() return vim.api.nvim_get_current_buf() ~= script end)
  assert(vim.api.nvim_get_current_line():find("Lemma wand_intro_l", 1, true), vim.api.nvim_get_current_line())
  assert(#deprecated == 0, vim.inspect(deprecated))
end

local passed, reason = xpcall(test, debug.traceback)
io.stderr:write(passed and "Neovim: passed\n" or reason .. "\n")
vim.cmd(passed and "qall!" or "cquit")
