; The model is a step function over all integers.
; flags: --engine mbqi
; expect: sat
(declare-fun price (Int) Int)
(declare-const bulk Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (price x) (price y)))))
(assert (forall ((x Int)) (=> (>= x bulk) (>= (price x) 100))))
(assert (and (> bulk 1000) (< (price 0) (price 10) 50)))
(check-sat)
