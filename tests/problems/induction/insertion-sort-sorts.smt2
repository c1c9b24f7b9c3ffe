; flags: --explain
; expect: unsat
; output: if (sorted xs) then (sorted (put n xs))
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Lst ((Nil) (Cons (head Nat) (tail Lst))))
(define-fun-rec leq ((x Nat) (y Nat)) Bool (match x ((Z true) ((S m) (match y ((Z false) ((S n) (leq m n))))))))
(define-fun-rec put ((x Nat) (l Lst)) Lst
  (match l ((Nil (Cons x Nil)) ((Cons y r) (ite (leq x y) (Cons x l) (Cons y (put x r)))))))
(define-fun-rec isort ((l Lst)) Lst (match l ((Nil Nil) ((Cons x r) (put x (isort r))))))
(define-fun-rec sorted ((l Lst)) Bool
  (match l ((Nil true) ((Cons x r) (match r ((Nil true) ((Cons y s) (and (leq x y) (sorted r)))))))))
(assert (not (forall ((l Lst)) (sorted (isort l)))))
(check-sat)
