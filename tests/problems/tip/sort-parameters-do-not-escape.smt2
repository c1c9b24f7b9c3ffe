; Each goal would hold a sort variable that it does not bind, and be proved for one sort alone.
; expect: sat
; output: a term that was named under `par` has no meaning outside it
; output: `q` is polymorphic, so its sort must be given
; output: `ordered` compares the values of this sort, so it must be Int
(declare-fun p (par (a) ((a) Bool)))
(declare-fun q (par (a) ((Real) Bool)))
(define-fun ordered (par (a) (((u Bool)) Bool)) (forall ((x a)) (<= x x)))
(assert (forall ((x Int)) (p x)))
(assert ((_ q Int) 1))
(push 1)
(assert (par (a) (=> (! (forall ((x a)) (p x)) :named everywhere) true)))
(prove everywhere)
(pop 1)
(prove (q 1))
(prove ((_ ordered Real) true))
(check-sat)
