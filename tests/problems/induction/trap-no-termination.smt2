; flags: --engine induction --tick-limit 3000000
; expect: unknown
; Below 0 the definition allows any constant.
(define-fun-rec down ((n Int)) Int (ite (= n 0) 0 (down (- n 1))))
(assert (not (forall ((n Int)) (= (down n) 0))))
(check-sat)
