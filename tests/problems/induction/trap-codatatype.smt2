; flags: --engine induction --tick-limit 3000000
; expect: unknown
; Induction would prove that every stream ends.
(declare-codatatypes ((Stream 0)) (((Stop) (Next (after Stream)))))
(define-fun-rec ends ((s Stream)) Bool (match s ((Stop true) ((Next r) (ends r)))))
(assert (not (forall ((s Stream)) (ends s))))
(check-sat)
