; A declared meaning that fits goes before a theory's, and one that does not fit hides nothing.
; expect: unsat, sat, unsat, unsat
(push 1)
(declare-const abs (=> Int Int))
(assert (distinct (abs 1) (@ abs 1)))
(check-sat)
(pop 1)

(push 1)
(declare-fun const (Int) (Array Int Int))
(assert (= (select ((as const (Array Int Int)) 0) 1) 5))
(assert (select ((as const (Array Int Bool)) true) 1))
(check-sat)
(pop 1)

(push 1)
(declare-fun f (Real) Int)
(declare-fun f (Bool) Int)
(assert (distinct (f 1) (f 1.0)))
(check-sat)
(pop 1)

(declare-fun repeat (par (a) ((a) a)))
(assert (= ((_ repeat 2) #b1) #b00))
(check-sat)
