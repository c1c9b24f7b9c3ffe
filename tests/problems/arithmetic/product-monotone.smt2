; expect: unsat
; Multiplying by a positive number keeps the order.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (< x y))
(assert (> z 0))
(assert (> (+ (* x z) z) (* y z)))
(check-sat)
