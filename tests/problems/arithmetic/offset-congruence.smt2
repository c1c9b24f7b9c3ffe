; expect: unsat
; Arithmetic must tell congruence closure of an equality.
(declare-const i Int)
(declare-const j Int)
(declare-const k Int)
(declare-fun f (Int) Int)
(assert (= i (+ j 1)))
(assert (= k (- j 1)))
(assert (distinct (f i) (f (+ k 2))))
(check-sat)
