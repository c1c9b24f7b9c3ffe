; expect: sat
; Division by zero may have any result.
(declare-const x Int)
(declare-const y Int)
(assert (= y 0))
(assert (= (div x y) 5))
(assert (= (mod x y) (- 3)))
(assert (= (div (+ x 1) 0) 6))
(check-sat)
