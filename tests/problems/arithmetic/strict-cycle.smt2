; expect: unsat
; Strict bounds leave no room around a cycle.
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (< x y))
(assert (<= y z))
(assert (<= z x))
(check-sat)
