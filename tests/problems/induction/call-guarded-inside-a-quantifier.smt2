; The recursive call descends only under a guard inside the quantifier. An induction along it
; without that guard is not well founded, and would prove this false conjecture.
; flags: --engine induction --tick-limit 20000000
; expect: unknown
(declare-fun q (Int) Bool)
(declare-fun r (Int) Bool)
(declare-fun k (Int) Bool)
(define-fun-rec f ((x Int)) Bool (ite (q x) true (forall ((y Int)) (ite (> x 0) (or (r y) (f (- x 1))) true))))
(assert (forall ((x Int)) (=> (q x) (k x))))
(assert (forall ((x Int)) (=> (k x) (k (+ x 1)))))
(assert (forall ((x Int)) (=> (k (- x 1)) (k x))))
(assert (not (forall ((x Int)) (and (f x) (k x)))))
(check-sat)
