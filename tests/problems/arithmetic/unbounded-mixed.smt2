; expect: unsat
; Branches on single variables never end; one on a difference of two integers does.
(declare-const x Real)
(declare-const y Int)
(assert (< x (to_real y) (+ x 1.0)))
(assert (>= (+ (to_int x) (to_int (- x))) 0))
(check-sat)
