; Both sides are xyz, once the named products are put in.
; expect: unsat
(declare-const x Int)
(declare-const y Int)
(declare-const z Int)
(declare-fun f (Int) Int)
(assert (<= (* x y) (f 0) (* x y)))
(assert (<= (* y (+ z 1)) (f 1) (* y (+ z 1))))
(assert (distinct (* (f 0) (+ z 1)) (* x (f 1))))
(check-sat)
