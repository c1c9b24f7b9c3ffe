; flags: --fmf-fun
; expect: unsat
(define-fun-rec s ((x Int)) Int (ite (<= x 0) 0 (+ x (s (- x 1)))))
(declare-const c Int)
(assert (and (> (s c) 10) (<= c 4)))
(check-sat)
