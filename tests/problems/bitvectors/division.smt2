; expect: unsat
; Quotient and remainder give the dividend back, also for a zero divisor.
(declare-const x (_ BitVec 5))
(declare-const y (_ BitVec 5))
(assert (distinct x (bvadd (bvmul (bvsdiv x y) y) (bvsrem x y))))
(check-sat)
