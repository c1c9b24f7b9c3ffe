; A copy of `map` for one function is not the user's, so its definition is shown.
; flags: --engine induction --explain
; expect: unsat
; output: Definition: (= (map_1
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun-rec map ((f (=> Int Int)) (xs List)) List (match xs ((nil nil) ((cons y ys) (cons (@ f y) (map f ys))))))
(prove (forall ((xs List) (f (=> Int Int))) (= (map f (map f xs)) (map (lambda ((x Int)) (@ f (@ f x))) xs))))
