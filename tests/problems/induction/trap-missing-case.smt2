; flags: --engine induction --tick-limit 3000000
; expect: unknown
; Nothing is said of (less (S x) Z).
; The axiom about tame keeps the engine from giving up at the first failed test.
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-fun tame (Int) Bool)
(assert (forall ((i Int)) (or (tame i) (tame (+ i 1)))))
(declare-fun less (Nat Nat) Bool)
(assert (not (less Z Z)))
(assert (forall ((y Nat)) (less Z (S y))))
(assert (forall ((x Nat) (y Nat)) (= (less (S x) (S y)) (less x y))))
(assert (not (forall ((x Nat) (y Nat)) (not (and (less x y) (less y x))))))
(check-sat)
