-- Starts `irisrs lsp`, and shows the goals at the cursor in a window of their own.
local M = {}

---@type integer|nil
local client
---@type integer|nil
local panel

local function refresh()
  local server = client and vim.lsp.get_client_by_id(client)
  if not (server and panel and vim.fn.bufwinid(panel) ~= -1) then
    return
  end
  local params = vim.lsp.util.make_position_params(0, "utf-16")
  -- In normal mode the cursor is on a character, and a sentence counts from its dot on.
  if vim.api.nvim_get_mode().mode == "n" then
    params.position.character = params.position.character + 1
  end
  vim.lsp.buf_request_all(0, "irisrs/goals", params, function(replies)
    local result = (replies[client] or {}).result
    if result and vim.api.nvim_buf_is_valid(panel) then
      local text = type(result.goals) == "string" and result.goals or "The cursor is in no proof."
      vim.api.nvim_buf_set_lines(panel, 0, -1, false, vim.split(text, "\n"))
    end
  end)
end

-- Attaches the current buffer to the one server that all scripts share, and gives the number of its client.
---@return integer|nil
local function start()
  local config = { name = "irisrs", cmd = { "irisrs", "lsp" }, root_dir = vim.fn.getcwd() }
  if vim.lsp.start then
    local function is_ours(running)
      return running.id == client
    end
    return vim.lsp.start(config, { reuse_client = is_ours })
  end
  -- Neovim 0.7 has only this way, which later versions drop.
  local id = client and vim.lsp.get_client_by_id(client) and client or vim.lsp.start_client(config)
  return id and vim.lsp.buf_attach_client(0, id) and id or nil
end

function M.attach()
  client = start()
  if client then
    local events = { "CursorMoved", "CursorMovedI", "TextChanged", "DiagnosticChanged" }
    vim.api.nvim_create_autocmd(events, { buffer = 0, callback = refresh })
  end
end

function M.show_goals()
  if not (panel and vim.api.nvim_buf_is_valid(panel)) then
    panel = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(panel, "irisrs://goals")
    vim.bo[panel].syntax = "irisrs"
  end
  if vim.fn.bufwinid(panel) == -1 then
    vim.cmd("botright vertical sbuffer " .. panel .. " | wincmd p")
  end
  refresh()
end

return M
