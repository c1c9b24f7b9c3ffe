; Each instance of an uninterpreted polymorphic symbol has a value of its own.
; flags: --model
; expect: sat
; output: (_ any Int) = 4
; output: (define-fun any () Int 4)
; output: (define-fun any () Bool true)
; output: ; x = 4
(declare-const any (par (a) a))
(assert (and (_ any Bool) (= (_ any Int) 4)))
(prove (forall ((x Int)) (distinct x (_ any Int))))
(check-sat)
(get-model)
