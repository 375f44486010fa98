;;; What a user does in Emacs, on a main.qasp whose one policy is z = x.  -*- lexical-binding: t; -*-

(require 'qasp-mode)

(defun await (what condition)
  (let ((deadline (+ (float-time) 60)))
    (while (not (funcall condition))
      (when (> (float-time) deadline) (error "Never saw %s" what))
      (accept-process-output nil 0.02))))

(defun was-told (text)
  (with-current-buffer "*Messages*" (string-match-p (regexp-quote text) (buffer-string))))

(defun has-note (text)
  (flymake-start)
  (seq-some (lambda (found) (string-match-p (regexp-quote text) (flymake-diagnostic-text found))) (flymake-diagnostics)))

(setq make-backup-files nil)
(find-file "main.qasp")
;; `eglot-ensure' waits for the next command.
(run-hooks 'post-command-hook)
(await "the server" #'eglot-current-server)

(set-buffer-modified-p t)
(save-buffer)
(await "the result" (lambda () (was-told "main.qasp: policy 1 of 1: z = x")))
(await "the policy" (lambda () (has-note "z = x")))

(goto-char (point-max))
(insert ":- x.\n")
(save-buffer)
(await "the defeat" (lambda () (and (was-told "main.qasp: no policy") (has-note "wins by making") (not (has-note "z = x")))))

(eglot-shutdown (eglot-current-server))
(princ "passed")
