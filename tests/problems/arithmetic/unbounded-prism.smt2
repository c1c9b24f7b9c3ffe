; expect: unsat
; A thin triangle without a whole point, extended for ever along x = y = z.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(assert (>= (- (* 3 x) y (* 2 z)) 1))
(assert (>= (- (* 2 y) x z) 1))
(assert (<= (- (+ (* 2 x) y) (* 3 z)) 3))
(assert (distinct (- x z) 1))
(check-sat)
