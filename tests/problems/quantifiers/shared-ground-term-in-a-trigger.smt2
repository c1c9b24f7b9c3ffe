; As a tree, the ground argument of the trigger has 2^48 leaves.
; flags: --engine ematch
; expect: unsat
(declare-sort U 0)
(declare-fun g (U U) U)
(declare-fun p (U U) Bool)
(declare-fun q (U) Bool)
(declare-const a U)
(define-fun twice ((x U)) U (g (g x x) (g x x)))
(define-fun eight ((x U)) U (twice (twice (twice (twice x)))))
(assert (forall ((x U)) (or (q x) (p x (eight (eight (eight (eight (eight (eight a))))))))))
(assert (not (q a)))
(assert (forall ((x U) (y U)) (or (q x) (not (p x y)))))
(check-sat)
