; expect: unsat
; Branching alone never ends here.
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(declare-const w Int)
(assert (= x (+ (* 6 y) (* 4 w))))
(assert (= x (+ (* 2 z) 1)))
(check-sat)
