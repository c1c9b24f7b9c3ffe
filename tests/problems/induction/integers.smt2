; flags: --explain
; expect: unsat
; output: by induction on the integer
(define-fun-rec total ((n Int)) Int (ite (<= n 0) 0 (+ n (total (- n 1)))))
(assert (not (forall ((n Int)) (=> (>= n 0) (= (* 2 (total n)) (* n (+ n 1)))))))
(check-sat)
