; The model check must prove the two lemmas by induction.
; expect: sat
(declare-datatype List ((nil) (cons (head Bool) (tail List))))
(define-fun-rec join ((a List) (b List)) List (match a ((nil b) ((cons x rest) (cons x (join rest b))))))
(assert (forall ((a List)) (= (join a nil) a)))
(assert (forall ((a List) (b List) (c List)) (= (join (join a b) c) (join a (join b c)))))
(assert (not (forall ((a List) (b List)) (= (join a b) (join b a)))))
(check-sat)
