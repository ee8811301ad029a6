;;; irisrs-mode.el --- Edit irisrs scripts  -*- lexical-binding: t -*-

;;; Commentary:

;; Highlighting, and `irisrs lsp' through Eglot.  ElDoc shows the goals at
;; point; `eldoc-doc-buffer' gives them a window of their own.

;;; Code:

(require 'eglot)

(defconst irisrs--commands
  '("Abort" "About" "Admitted" "Arguments" "Axiom" "Canonical" "Check" "Class"
    "Close" "Coercion" "Compute" "Conjecture" "Context" "Corollary" "Create" "Defined"
    "Definition" "End" "Eval" "Example" "Existing" "Export" "Fact" "Fail"
    "Fixpoint" "From" "Global" "Goal" "Guarded" "Hint" "Hypotheses"
    "Hypothesis" "Implicit" "Import" "Inductive" "Infix" "Instance" "Lemma"
    "Let" "Local" "Ltac" "Module" "Notation" "Opaque" "Open" "Parameter"
    "Print" "Proof"
    "Proposition" "Qed" "Quotation" "Record" "Refute" "Remark" "Require"
    "Reserved" "Restart" "Search" "Section" "Set" "Show" "Structure" "Subtype"
    "Tactic" "Test" "Theorem" "Transparent" "Typeclasses" "Undo" "Unset"
    "Variable" "Variables" "Variant"))

;;;###autoload
(define-derived-mode irisrs-mode prog-mode "irisrs"
  "Major mode for irisrs scripts."
  (modify-syntax-entry ?\( "()1n")
  (modify-syntax-entry ?\) ")(4n")
  (modify-syntax-entry ?* ". 23n")
  (modify-syntax-entry ?\\ ".")
  (modify-syntax-entry ?' "_")
  (setq-local comment-start "(* ")
  (setq-local comment-end " *)")
  (setq-local font-lock-defaults (list (list (regexp-opt irisrs--commands 'symbols))))
  (eglot-ensure))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.irisrs\\'" . irisrs-mode))
(add-to-list 'eglot-server-programs '(irisrs-mode "irisrs" "lsp"))

(provide 'irisrs-mode)
;;; irisrs-mode.el ends here
