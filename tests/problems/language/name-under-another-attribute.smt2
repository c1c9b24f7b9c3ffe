; expect: unsat
; output: (positive negative)
(set-option :produce-unsat-cores true)
(declare-const x Int)
(assert (! (! (> x 0) :named positive) :weight 1))
(assert (! (< x 0) :named negative))
(check-sat)
(get-unsat-core)
