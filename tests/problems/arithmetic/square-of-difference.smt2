; expect: unsat
; A square is not negative, even when multiplied out.
(declare-const x Real)
(declare-const y Real)
(assert (< (+ (* x x) (* y y)) (* 2.0 x y)))
(check-sat)
