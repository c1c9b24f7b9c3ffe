; A table over closures could tell two equal functions apart.
; expect: unsat|unknown
; flags: --tick-limit=50000000
(declare-sort U 0)
(define-fun-rec lp ((f (=> U Bool))) Bool (lp f))
(declare-const g (=> U Bool))
(declare-const k (=> U Bool))
(assert (= g k))
(assert (distinct (lp g) (lp k)))
(check-sat)
