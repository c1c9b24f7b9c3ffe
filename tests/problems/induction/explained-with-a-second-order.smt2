; flags: --engine induction --explain
; expect: unsat
; output: then on the total size of the other variables
(declare-datatype Nat ((Z) (S (p Nat))))
(define-fun-rec ends ((x Nat) (y Nat)) Bool
  (match y ((Z (match x ((Z true) ((S n) (ends n (S (S Z))))))) ((S m) (ends x m)))))
(prove (forall ((x Nat) (y Nat)) (ends x y)))
