; A model shows what it chose where a term is unspecified.
; flags: --model
; expect: sat
; output: ) = 7
; output: 0) = 5
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(assert (= (head nil) 7))
(assert (= (div 3 0) 5))
(check-sat)
