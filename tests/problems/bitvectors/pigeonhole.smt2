; expect: unsat
; A function of two bits has at most four values.
(declare-const a (_ BitVec 2))
(declare-const b (_ BitVec 2))
(declare-const c (_ BitVec 2))
(declare-const d (_ BitVec 2))
(declare-const e (_ BitVec 2))
(declare-fun f ((_ BitVec 2)) Int)
(assert (< (f a) (f b) (f c) (f d) (f e)))
(check-sat)
