; expect: sat
; A model of a nonlinear problem.
(declare-const x Int)
(declare-const y Int)
(assert (= (* x y) 91))
(assert (< 1 x y))
(check-sat)
