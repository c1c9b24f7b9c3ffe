; flags: --engine flat
; expect: sat,unsat
; Without functions the sizes stop growing, so both answers are certain.
(declare-sort U 0)
(declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
(declare-fun before (U U) Bool)
(assert (forall ((x U)) (not (before x x))))
(assert (forall ((x U) (y U) (z U)) (=> (and (before x y) (before y z)) (before x z))))
(assert (and (before a b) (before b c) (before c d)))
(check-sat)
(assert (before d a))
(check-sat)
