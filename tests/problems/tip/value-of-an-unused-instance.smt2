; No assertion uses `same` at Int, and it still means its definition.
; expect: sat
; output: ((_ same Int) (lambda ((x Int)) x))
(define-fun same (par (a) (((x a)) a)) x)
(check-sat)
(get-value ((_ same Int)))
