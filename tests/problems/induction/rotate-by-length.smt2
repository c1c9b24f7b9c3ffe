; expect: unsat
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Lst ((Nil) (Cons (head Nat) (tail Lst))))
(define-fun-rec app ((l Lst) (m Lst)) Lst (match l ((Nil m) ((Cons x r) (Cons x (app r m))))))
(define-fun-rec len ((l Lst)) Nat (match l ((Nil Z) ((Cons x r) (S (len r))))))
(define-fun-rec rotate ((n Nat) (l Lst)) Lst
  (match n ((Z l) ((S m) (match l ((Nil Nil) ((Cons x r) (rotate m (app r (Cons x Nil))))))))))
(assert (not (forall ((l Lst)) (= (rotate (len l) l) l))))
(check-sat)
