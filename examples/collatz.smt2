; The number of Collatz steps. Nobody knows whether this function terminates.
(define-fun-rec steps ((n Int)) Int
  (ite (<= n 1) 0 (+ 1 (steps (ite (= (mod n 2) 0) (div n 2) (+ (* 3 n) 1))))))
(declare-const n Int)
(assert (and (< 0 n 4) (= (steps n) 7)))
(check-sat)
