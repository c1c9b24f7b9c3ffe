; A datatype value is no part of itself, not even through a function.
; expect: unsat|unknown
; flags: --tick-limit=50000000
(declare-datatypes ((T 0)) (((L) (C (k (=> Int T))))))
(declare-const f (=> Int T))
(assert (= (@ f 0) (C f)))
(check-sat)
