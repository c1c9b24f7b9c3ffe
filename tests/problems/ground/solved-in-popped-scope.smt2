; An equation that was solved inside a scope goes with that scope.
; expect: sat,unsat,sat
(declare-fun f (Int) Int)
(declare-const x Int)
(declare-const y Int)
(push 1)
(assert (= x (f y)))
(check-sat)
(assert (< x (f y)))
(check-sat)
(pop 1)
(assert (< x (f y)))
(check-sat)
