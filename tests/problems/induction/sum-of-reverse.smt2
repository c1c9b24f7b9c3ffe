; expect: unsat
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Lst ((Nil) (Cons (head Nat) (tail Lst))))
(define-fun-rec plus ((x Nat) (y Nat)) Nat (match x ((Z y) ((S n) (S (plus n y))))))
(define-fun-rec app ((l Lst) (m Lst)) Lst (match l ((Nil m) ((Cons x r) (Cons x (app r m))))))
(define-fun-rec rev ((l Lst)) Lst (match l ((Nil Nil) ((Cons x r) (app (rev r) (Cons x Nil))))))
(define-fun-rec sum ((l Lst)) Nat (match l ((Nil Z) ((Cons x r) (plus x (sum r))))))
(assert (not (forall ((l Lst)) (= (sum (rev l)) (sum l)))))
(check-sat)
