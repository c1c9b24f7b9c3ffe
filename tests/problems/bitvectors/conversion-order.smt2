; expect: unsat
; The unsigned order is that of the values.
(declare-const x (_ BitVec 32))
(declare-const y (_ BitVec 32))
(assert (bvult x y))
(assert (>= (bv2nat x) (bv2nat y)))
(check-sat)
