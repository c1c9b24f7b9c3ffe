; expect: unsat
; The bounds round past each other once the equation is solved.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (= x (* 5 y)))
(assert (<= 1 (- x (* 5 z)) 4))
(check-sat)
