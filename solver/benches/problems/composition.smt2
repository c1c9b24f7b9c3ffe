; Synthesise function composition: a closed term of type (a -> b) -> (b -> c) -> a -> c.
; expect: sat
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Type ((A) (B) (C) (Arrow (from Type) (to Type))))
(declare-datatype Context ((Empty) (Bind (newest Type) (older Context))))
(declare-datatype Expr ((Var (index Nat)) (Lam (body Expr)) (App (function Expr) (argument Expr) (via Type))))
(define-fun-rec binds ((context Context) (n Nat) (type Type)) Bool
  (match context
    ((Empty false)
     ((Bind t outer) (match n ((Z (= t type)) ((S m) (binds outer m type))))))))
(define-fun-rec has-type ((context Context) (e Expr) (type Type)) Bool
  (match e
    (((Var n) (binds context n type))
     ((Lam inner) (match type (((Arrow s t) (has-type (Bind s context) inner t)) (other false))))
     ((App f x s) (and (has-type context f (Arrow s type)) (has-type context x s))))))
(declare-const compose Expr)
(assert (has-type Empty compose (Arrow (Arrow A B) (Arrow (Arrow B C) (Arrow A C)))))
(check-sat)
