; The sum of the numbers up to c exceeds 100 from c = 14 on.
; expect: sat
(define-fun-rec s ((x Int)) Int (ite (<= x 0) 0 (+ x (s (- x 1)))))
(declare-const c Int)
(assert (> (s c) 100))
(check-sat)
