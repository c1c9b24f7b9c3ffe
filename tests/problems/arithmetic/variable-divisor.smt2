; expect: unsat
; A small dividend is its own remainder.
(declare-const x Int)
(declare-const y Int)
(assert (<= 0 x))
(assert (< x y))
(assert (distinct (mod x y) x))
(check-sat)
