; expect: unsat
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Lst ((Nil) (Cons (head Nat) (tail Lst))))
(define-fun-rec leq ((x Nat) (y Nat)) Bool (match x ((Z true) ((S m) (match y ((Z false) ((S n) (leq m n))))))))
(define-fun-rec put ((x Nat) (l Lst)) Lst
  (match l ((Nil (Cons x Nil)) ((Cons y r) (ite (leq x y) (Cons x l) (Cons y (put x r)))))))
(define-fun-rec isort ((l Lst)) Lst (match l ((Nil Nil) ((Cons x r) (put x (isort r))))))
(define-fun-rec count ((x Nat) (l Lst)) Nat
  (match l ((Nil Z) ((Cons y r) (ite (= x y) (S (count x r)) (count x r))))))
(assert (not (forall ((x Nat) (l Lst)) (= (count x (isort l)) (count x l)))))
(check-sat)
