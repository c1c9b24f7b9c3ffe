; expect: unsat
; The remainder is never negative.
(declare-const x Int)
(assert (= x (- 7)))
(assert (not (and (= (div x (- 2)) 4) (= (mod x (- 2)) 1))))
(check-sat)
