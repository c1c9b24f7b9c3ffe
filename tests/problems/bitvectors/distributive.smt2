; expect: unsat
; Out of reach of bit-blasting, but not of rewriting.
(declare-const x (_ BitVec 32))
(declare-const y (_ BitVec 32))
(declare-const z (_ BitVec 32))
(assert (distinct (bvmul x (bvadd y z)) (bvadd (bvmul z x) (bvmul x y))))
(check-sat)
