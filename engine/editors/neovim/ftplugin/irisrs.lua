vim.bo.commentstring = "(* %s *)"
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
require("irisrs").attach()
vim.api.nvim_buf_create_user_command(0, "Goals", require("irisrs").show_goals, {})
vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = true })
-- Neovim has these three keys by itself from 0.11 on.
if vim.fn.has("nvim-0.11") == 0 then
  vim.keymap.set("n", "grr", vim.lsp.buf.references, { buffer = true })
  vim.keymap.set("n", "grn", vim.lsp.buf.rename, { buffer = true })
  vim.keymap.set("n", "gra", vim.lsp.buf.code_action, { buffer = true })
end
