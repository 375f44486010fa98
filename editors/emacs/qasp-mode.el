;;; qasp-mode.el --- Quantified Answer Set Programming  -*- lexical-binding: t; -*-

;; Package-Requires: ((emacs "28.1") (eglot "1.9"))

;;; Commentary:

;; Put this file on your `load-path' and `qasp' on your PATH, then add
;; (require 'qasp-mode) to your init file.  Saving a file runs it.  The result
;; comes in the echo area, and the policy as a Flymake note on each quantifier.

;;; Code:

(require 'eglot)

(defvar qasp-mode-syntax-table
  (let ((table (make-syntax-table)))
    (modify-syntax-entry ?% "< 14" table)
    (modify-syntax-entry ?* ". 23bn" table)
    (modify-syntax-entry ?\n ">" table)
    (modify-syntax-entry ?' "_" table)
    table))

(defconst qasp-font-lock-keywords
  '(("#[a-z]+\\|\\_<not\\_>\\|[∀∃]" . font-lock-keyword-face)
    ("\\_<_*[A-Z][[:alnum:]_']*" . font-lock-variable-name-face)))

;;;###autoload
(define-derived-mode qasp-mode prog-mode "QASP"
  "Major mode for Quantified Answer Set Programs."
  (setq-local comment-start "% "
              font-lock-defaults '(qasp-font-lock-keywords))
  (eglot-ensure))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.\\(qasp\\|aspq\\)\\'" . qasp-mode))
(add-to-list 'eglot-server-programs '(qasp-mode "qasp" "lsp"))

(provide 'qasp-mode)
;;; qasp-mode.el ends here
