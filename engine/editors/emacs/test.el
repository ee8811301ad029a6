;;; test.el --- Drive the mode and the server  -*- lexical-binding: t -*-

;; `editors/test' runs this in the folder of the sample script.

(require 'ert)
(require 'irisrs-mode)

(ert-deftest irisrs-highlights-and-shows-goals ()
  (find-file "sample.irisrs")
  (font-lock-ensure)
  (search-forward "script")
  (should (eq (get-text-property (point) 'face) 'font-lock-comment-face))
  (search-forward "Lem")
  (should (eq (get-text-property (point) 'face) 'font-lock-keyword-face))
  (let ((eglot-sync-connect t))
    (run-hooks 'post-command-hook))
  (search-forward "Hright]\". ")
  (let ((hover (jsonrpc-request (eglot-current-server) :textDocument/hover
                                (eglot--TextDocumentPositionParams) :timeout 120)))
    (should (string-match-p "\"Hleft\" : 𝓐" (plist-get (plist-get hover :contents) :value)))))

(ert-deftest irisrs-renames ()
  (find-file "renamed.irisrs")
  (insert "Definition one := 1. (* one *) Check one.")
  (save-buffer)
  (let ((eglot-sync-connect t))
    (run-hooks 'post-command-hook))
  (search-backward "ne.")
  (let ((eglot-confirm-server-initiated-edits nil))
    (eglot-rename "unit_size"))
  (should (string-prefix-p "Definition unit_size := 1. (* one *) Check unit_size." (buffer-string))))
