; expect: sat
; From an integer and back.
(declare-const n Int)
(declare-const x (_ BitVec 8))
(assert (< n (- 300)))
(assert (= x ((_ int2bv 8) n)))
(assert (= (bv2nat (bvxor x #x0f)) 200))
(check-sat)
