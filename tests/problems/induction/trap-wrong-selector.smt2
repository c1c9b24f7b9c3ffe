; flags: --engine induction --tick-limit 3000000
; expect: unknown
; (pred Z) need not be Z.
; The axiom about tame keeps the engine from giving up at the first failed test.
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-fun tame (Int) Bool)
(assert (forall ((i Int)) (or (tame i) (tame (+ i 1)))))
(define-fun-rec leq ((x Nat) (y Nat)) Bool (match x ((Z true) ((S m) (match y ((Z false) ((S n) (leq m n))))))))
(define-fun-rec lower ((x Nat) (y Nat)) Nat (match y ((Z x) ((S n) (pred (lower x n))))))
(assert (not (forall ((x Nat) (y Nat)) (leq (lower x y) x))))
(check-sat)
