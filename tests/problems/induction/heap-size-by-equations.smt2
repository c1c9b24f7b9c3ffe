; expect: unsat
; The recursion of drain is on a merge, which is smaller only by its size, and is given by equations.
(declare-datatype Ints ((None) (More (first Int) (rest Ints))))
(declare-datatype Heap ((Leaf) (Fork (top Int) (left Heap) (right Heap))))
(define-fun-rec len ((l Ints)) Int (match l ((None 0) ((More x r) (+ 1 (len r))))))
(define-fun-rec size ((h Heap)) Int (match h ((Leaf 0) ((Fork x l r) (+ 1 (size l) (size r))))))
(define-fun-rec merge ((a Heap) (b Heap)) Heap
  (match a ((Leaf b) ((Fork x l r) (match b ((Leaf a) ((Fork y p q)
    (ite (<= x y) (Fork x (merge r b) l) (Fork y (merge a q) p)))))))))
(declare-fun drain (Heap) Ints)
(assert (= (drain Leaf) None))
(assert (forall ((x Int) (l Heap) (r Heap)) (= (drain (Fork x l r)) (More x (drain (merge l r))))))
(assert (not (forall ((h Heap)) (= (len (drain h)) (size h)))))
(check-sat)
