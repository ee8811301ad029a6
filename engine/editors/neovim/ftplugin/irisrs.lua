vim.bo.commentstring = "(* %s *)"
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
require("irisrs").attach()
vim.api.nvim_buf_create_user_command(0, "Goals", require("irisrs").show_goals, {})
vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = true })
