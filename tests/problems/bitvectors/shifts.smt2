; expect: unsat
; Shifting right and back clears the low bits.
(declare-const x (_ BitVec 7))
(declare-const n (_ BitVec 7))
(assert (distinct (bvshl (bvashr x n) n) (bvand x (bvshl #b1111111 n))))
(check-sat)
