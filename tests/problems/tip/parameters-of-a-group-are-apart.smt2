; That one function compares its `a` says nothing of the `a` of another.
; expect: sat
(define-funs-rec ((par (a) (below ((x a) (y a)) Bool)) (par (a) (has-other ((x a)) Bool)))
  ((<= x y) (exists ((w a)) (distinct w x))))
(prove (par (b) (forall ((z b)) (has-other z))))
