; No function gives a pattern, so the instance must come from a counterexample.
; expect: unsat
(declare-codatatypes ((Stream 0)) (((cons (head Bool) (tail Stream)))))
(assert (forall ((s Stream)) (head (tail s))))
(check-sat)
