; The axiom fails from n = 4 on, so nothing satisfies it.
; flags: --engine refinement
; expect: unsat
(declare-datatype Nat ((Z) (S (pred Nat))))
(define-fun-rec power ((n Nat)) Int (match n ((Z 1) ((S m) (* 3 (power m))))))
(assert (forall ((n Nat)) (< (power n) 80)))
(check-sat)
