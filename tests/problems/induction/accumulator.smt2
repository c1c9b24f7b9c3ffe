; expect: unsat
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Lst ((Nil) (Cons (head Nat) (tail Lst))))
(define-fun-rec app ((l Lst) (m Lst)) Lst (match l ((Nil m) ((Cons x r) (Cons x (app r m))))))
(define-fun-rec rev ((l Lst)) Lst (match l ((Nil Nil) ((Cons x r) (app (rev r) (Cons x Nil))))))
(define-fun-rec qrev ((l Lst) (done Lst)) Lst (match l ((Nil done) ((Cons x r) (qrev r (Cons x done))))))
(assert (not (forall ((l Lst)) (= (qrev l Nil) (rev l)))))
(check-sat)
