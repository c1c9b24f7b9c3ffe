; Lifting the if-then-else makes a conjunct false just before symmetries are sought.
; expect: unsat
(declare-sort U 0)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-fun f (U) U)
(declare-const p Bool)
(declare-const q Bool)
(assert (or (= (f c) a)
(= (f c) b)))
(assert (= (ite p 1 (ite q 2 5)) 3))
(check-sat)
