; A codatatype may contain itself through a list, but not a datatype through a lazy list.
; expect: sat, sat, unsat|unknown
(declare-datatype List (par (a) ((nil) (cons (head a) (tail (List a))))))
(declare-codatatype Lazy (par (a) ((stop) (more (first a) (rest (Lazy a))))))
(declare-codatatype Graph ((vertex (edges (List Graph)))))
(declare-datatype Tree ((leaf) (node (children (Lazy Tree)))))
(declare-const g Graph)
(declare-const t Tree)
(assert (= g (vertex (cons g (as nil (List Graph))))))
(check-sat)
(assert (distinct t leaf))
(check-sat)
(assert (= t (node (more t (as stop (Lazy Tree))))))
(check-sat)
