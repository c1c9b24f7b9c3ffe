; expect: unsat
; Two dividers with equal inputs.
(declare-const x (_ BitVec 32))
(declare-const y (_ BitVec 32))
(declare-const z (_ BitVec 32))
(assert (and (bvule x y) (bvule y x)))
(assert (distinct (bvudiv x z) (bvudiv y z)))
(check-sat)
