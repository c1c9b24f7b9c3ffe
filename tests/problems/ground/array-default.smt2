; Finitely many writes cannot turn one constant array over the integers into another.
; expect: unsat
(declare-const i Int)
(declare-const j Int)
(assert (= (store (store ((as const (Array Int Int)) 0) i 1) j 1) ((as const (Array Int Int)) 1)))
(check-sat)
