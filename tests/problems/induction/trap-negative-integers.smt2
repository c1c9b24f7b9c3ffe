; flags: --engine induction --tick-limit 3000000
; expect: unknown
; True from 0 up only.
; The axiom about tame keeps the engine from giving up at the first failed test.
(declare-fun tame (Int) Bool)
(assert (forall ((i Int)) (or (tame i) (tame (+ i 1)))))
(define-fun-rec double ((n Int)) Int (ite (<= n 0) 0 (+ 2 (double (- n 1)))))
(assert (not (forall ((n Int)) (= (double n) (+ n n)))))
(check-sat)
