; A goal that was proved, or one in an outer scope, does not make a later one follow.
; expect: unsat, sat, unsat
(prove (forall ((x Int)) (>= (abs x) 0)))
(check-sat)
(push 1)
(prove (forall ((x Int)) (> (abs x) 0)))
(check-sat)
(pop 1)
(check-sat)
