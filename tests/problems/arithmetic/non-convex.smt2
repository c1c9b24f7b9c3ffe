; expect: unsat
; No single equality is implied, but one of two is.
(declare-const x Int)
(declare-fun p (Int) Bool)
(assert (<= 1 x 2))
(assert (p x))
(assert (not (p 1)))
(assert (not (p 2)))
(check-sat)
