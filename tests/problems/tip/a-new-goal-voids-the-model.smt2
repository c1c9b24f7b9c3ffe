; expect: sat, unsat
; output: there is no model: the assertions have not been checked since they last changed
(declare-const x Int)
(assert (> x 0))
(check-sat)
(prove (> x 0))
(get-value (x))
