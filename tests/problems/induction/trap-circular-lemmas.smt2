; flags: --engine induction --tick-limit 3000000
; expect: unknown
; Each of p and q follows from the other, at an argument that is no smaller.
(declare-datatype Nat ((Z) (S (pred Nat))))
(define-funs-rec ((p ((x Nat)) Bool) (q ((x Nat)) Bool))
  ((match x ((Z true) ((S n) (q x))))
   (match x ((Z true) ((S n) (p x))))))
(assert (not (forall ((x Nat)) (p x))))
(check-sat)
