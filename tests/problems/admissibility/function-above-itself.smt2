; The closure that would be the value of (f 0) calls f.
; expect: unsat|unknown
; flags: --tick-limit=50000000
(declare-datatype Box ((box (content (=> Int Int)))))
(declare-fun f (Int) Box)
(assert (= (f 0) (box (lambda ((x Int)) (+ (@ (content (f 0)) x) 1)))))
(check-sat)
