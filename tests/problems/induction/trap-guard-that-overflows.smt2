; The guard of the call is too large to negate in 32 bits, and must not be lost for that.
; flags: --engine induction --tick-limit 30000000
; expect: sat|unknown
(declare-fun g (Int) Int)
(define-fun-rec f ((x Int)) Int (ite (< x 2147483647) (g x) (f (div x 2))))
(declare-const n Int)
(declare-const a Int)
(declare-const b Int)
(assert (= n (div n 2)))
(assert (= (f n) 1000))
(assert (and (> b 0) (= (* a a) (+ 1 (* 61 b b)))))
(check-sat)
