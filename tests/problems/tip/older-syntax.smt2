; flags: --model
; expect: sat
; output: n = (S (S Z))
(declare-datatypes () ((Nat (Z) (S (pred Nat)))))
(define-fun safe-pred ((n Nat)) Nat (asserting (pred n) (is-S n)))
(define-fun is-zero ((n Nat)) Bool (match n (case default false) (case Z true)))
(assert-not (forall ((n Nat)) (not (is-zero (safe-pred (safe-pred n))))))
