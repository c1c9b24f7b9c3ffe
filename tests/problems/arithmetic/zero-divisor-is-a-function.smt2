; expect: unsat
; Equal dividends have equal results.
(declare-const x Real)
(declare-const y Real)
(declare-const z Real)
(assert (<= x y x))
(assert (= z 0.0))
(assert (distinct (/ x z) (/ y 0.0)))
(check-sat)
