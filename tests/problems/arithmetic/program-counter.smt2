; expect: unsat
; Nested if-then-elses over numbers.
(declare-const a Bool)
(declare-const b Bool)
(declare-const c Bool)
(assert (let ((first (ite a 1 (ite b 2 3)))) (= (ite (= first 2) 7 (ite c (+ first 3) 9)) (ite b 5 8))))
(check-sat)
