; A script's symbols may take a theory's names, and be overloaded.
; expect: unsat
(define-fun abs ((x Int)) Int (- x))
(declare-fun concat (Int Int) Int)
(declare-fun size (Int) Int)
(declare-fun size (Bool) Int)
(assert (= (concat (size 1) (size true)) (abs 2)))
(assert (or (> (concat (size 1) (size true)) 0) (distinct (concat #b1 #b0) #b10)))
(check-sat)
