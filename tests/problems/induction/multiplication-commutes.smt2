; flags: --explain
; expect: unsat
; output: Nat_to_int
(declare-datatype Nat ((Z) (S (pred Nat))))
(define-fun-rec plus ((x Nat) (y Nat)) Nat (match x ((Z y) ((S n) (S (plus n y))))))
(define-fun-rec times ((x Nat) (y Nat)) Nat (match x ((Z Z) ((S n) (plus y (times n y))))))
(assert (not (forall ((x Nat) (y Nat)) (= (times x y) (times y x)))))
(check-sat)
