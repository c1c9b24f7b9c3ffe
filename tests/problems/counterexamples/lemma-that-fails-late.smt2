; The lemma holds of all short lists, and a model may not pass on that.
; flags: --tick-limit=100000000
; expect: unsat|unknown
(declare-datatype List ((nil) (cons (head Bool) (tail List))))
(define-fun-rec size ((a List)) Int (match a ((nil 0) ((cons x rest) (+ 1 (size rest))))))
(assert (forall ((a List)) (< (size a) 100000)))
(assert (not (forall ((a List)) (= (size a) 0))))
(check-sat)
