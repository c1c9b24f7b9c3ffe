; flags: --explain
; expect: unsat
; The inner call is on an argument that only the recursion itself shows to be smaller.
(define-fun-rec ack ((m Int) (n Int)) Int
  (ite (<= m 0) (+ n 1) (ite (<= n 0) (ack (- m 1) 1) (ack (- m 1) (ack m (- n 1))))))
(assert (not (forall ((m Int) (n Int)) (=> (and (>= m 0) (>= n 0)) (> (ack m n) n)))))
(check-sat)
