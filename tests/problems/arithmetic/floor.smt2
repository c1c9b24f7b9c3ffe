; expect: unsat
; The floor of a real is within one of it.
(declare-const x Real)
(assert (not (is_int x)))
(assert (>= (to_real (to_int x)) x))
(check-sat)
