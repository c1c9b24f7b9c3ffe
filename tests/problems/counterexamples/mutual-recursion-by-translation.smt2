; flags: --fmf-fun
; expect: sat
(declare-datatype Nat ((Z) (S (pred Nat))))
(define-funs-rec ((even ((n Nat)) Bool) (odd ((n Nat)) Bool))
  ((match n ((Z true) ((S m) (odd m)))) (match n ((Z false) ((S m) (even m))))))
(declare-const n Nat)
(assert (and (not (even n)) (distinct n (S Z))))
(check-sat)
