; The values of `b` reach no comparison, so it may have just one.
; expect: sat
(define-fun below (par (k v) (((x k) (y k) (z v)) Bool)) (<= x y))
(prove (par (b a) (forall ((x a) (z b)) (=> (below x x z) (exists ((w b)) (distinct w z))))))
