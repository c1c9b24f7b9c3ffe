; The definition holds of a sort with one element, and fails of others.
; expect: unsat|unknown
; flags: --tick-limit=50000000
(define-fun-rec f (par (a) (((x a)) Bool)) (ite (forall ((y a)) (= x y)) true (not (f x))))
(check-sat)
