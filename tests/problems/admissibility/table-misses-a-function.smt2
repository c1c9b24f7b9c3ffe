; The definition holds of the functions that a model names, and fails of others.
; expect: unsat|unknown
; flags: --tick-limit=50000000
(declare-sort U 0)
(define-fun-rec h ((f (=> U Bool)) (x U)) Bool (ite (@ f x) true (not (h f x))))
(check-sat)
