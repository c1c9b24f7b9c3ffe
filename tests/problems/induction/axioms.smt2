; expect: unsat
; The functions are given by equations, one with a guard and so with missing cases.
(declare-datatype Ints ((None) (More (first Int) (rest Ints))))
(declare-fun size (Ints) Int)
(declare-fun copies (Int Int) Ints)
(assert (= (size None) 0))
(assert (forall ((x Int) (l Ints)) (= (size (More x l)) (+ 1 (size l)))))
(assert (forall ((x Int)) (= (copies 0 x) None)))
(assert (forall ((n Int) (x Int)) (=> (>= n 0) (= (copies (+ n 1) x) (More x (copies n x))))))
(assert (not (forall ((n Int) (x Int)) (=> (>= n 0) (= (size (copies n x)) n)))))
(check-sat)
