; The largest amount that coins of 4 and 7 cannot pay is 17.
; flags: --engine cegqi --model
; expect: sat
; output: 17
(define-fun payable ((amount Int)) Bool
  (exists ((fours Int) (sevens Int)) (and (>= fours 0) (>= sevens 0) (= amount (+ (* 4 fours) (* 7 sevens))))))
(declare-const gap Int)
(assert (not (payable gap)))
(assert (forall ((amount Int)) (=> (> amount gap) (payable amount))))
(check-sat)
