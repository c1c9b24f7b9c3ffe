; expect: sat
; The model needs three different values in a tiny open interval.
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (< 0.0 x 0.001))
(assert (< 0.0 y 0.001))
(assert (< 0.0 z 0.001))
(assert (distinct x y z))
(check-sat)
