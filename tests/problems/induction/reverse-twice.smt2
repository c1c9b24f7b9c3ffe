; flags: --explain
; flags: --explain --quant-ind
; flags: --explain --conjecture-gen
; expect: unsat
; output: by structural induction on
(declare-datatype Nat ((Z) (S (pred Nat))))
(declare-datatype Lst ((Nil) (Cons (head Nat) (tail Lst))))
(define-fun-rec app ((l Lst) (m Lst)) Lst (match l ((Nil m) ((Cons x r) (Cons x (app r m))))))
(define-fun-rec rev ((l Lst)) Lst (match l ((Nil Nil) ((Cons x r) (app (rev r) (Cons x Nil))))))
(assert (not (forall ((l Lst)) (= (rev (rev l)) l))))
(check-sat)
