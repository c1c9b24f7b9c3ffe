; In a logic without integers, a numeral is a Real.
; expect: sat
; output: ((x (/ 1.0 2.0)))
(set-logic QF_LRA)
(declare-const x Real)
(assert (= (* 2 x) (ite (> x 0) 1 2)))
(check-sat)
(get-value (x))
