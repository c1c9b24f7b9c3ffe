; flags: --explain
; expect: unsat
; output: together with
; Each datatype also recurs by itself, so neither half of the claim can be proved first.
(declare-datatypes ((Tree 0) (Forest 0))
  (((Node (children Forest)) (Labelled (label Int) (inner Tree)))
   ((Empty) (Grove (oldest Tree) (younger Forest)))))
(define-funs-rec ((count-tree ((t Tree)) Int) (count-forest ((f Forest)) Int))
  ((match t (((Node f) (+ 1 (count-forest f))) ((Labelled x u) (count-tree u))))
   (match f ((Empty 0) ((Grove t g) (+ (count-tree t) (count-forest g)))))))
(define-funs-rec ((double-tree ((t Tree)) Tree) (double-forest ((f Forest)) Forest))
  ((match t (((Node f) (Node (double-forest f))) ((Labelled x u) (Labelled (* 2 x) (double-tree u)))))
   (match f ((Empty Empty) ((Grove t g) (Grove (double-tree t) (double-forest g)))))))
(assert (not (forall ((t Tree)) (= (count-tree (double-tree t)) (count-tree t)))))
(check-sat)
