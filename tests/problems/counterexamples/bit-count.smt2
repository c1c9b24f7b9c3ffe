; flags: --engine unfolding --assume-admissible
; expect: sat
(define-fun-rec ones ((v (_ BitVec 8))) Int
  (ite (= v #x00) 0 (+ (ite (= ((_ extract 0 0) v) #b1) 1 0) (ones (bvlshr v #x01)))))
(declare-const v (_ BitVec 8))
(assert (and (= (ones v) 6) (= (ones (bvadd v #x01)) 2)))
(check-sat)
