; flags: --fmf-fun
; expect: sat
(define-fun-rec s ((x Int)) Int (ite (<= x 0) 0 (+ x (s (- x 1)))))
(declare-const c Int)
(assert (and (> (s c) 100) (<= c 14)))
(check-sat)
