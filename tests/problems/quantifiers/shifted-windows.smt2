; Both triggers match only modulo an offset.
; flags: --engine ematch
; expect: unsat
(declare-fun text (Int) Int)
(declare-fun copy (Int) Int)
(declare-const from Int)
(declare-const to Int)
(declare-const k Int)
(assert (forall ((i Int)) (=> (<= 0 i 9) (= (copy (+ to i)) (text (+ from i))))))
(assert (forall ((i Int)) (> (text (+ i 1)) 0)))
(assert (and (<= to k (+ to 9)) (= (copy k) 0)))
(check-sat)
