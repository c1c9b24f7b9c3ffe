; expect: unsat
; The recursion of drain is on a merge, which is smaller only by its size.
(declare-datatype Ints ((None) (More (first Int) (rest Ints))))
(declare-datatype Heap ((Leaf) (Fork (top Int) (left Heap) (right Heap))))
(define-fun-rec len ((l Ints)) Int (match l ((None 0) ((More x r) (+ 1 (len r))))))
(define-fun-rec size ((h Heap)) Int (match h ((Leaf 0) ((Fork x l r) (+ 1 (size l) (size r))))))
(define-fun-rec merge ((a Heap) (b Heap)) Heap
  (match a ((Leaf b) ((Fork x l r) (match b ((Leaf a) ((Fork y p q)
    (ite (<= x y) (Fork x (merge r b) l) (Fork y (merge a q) p)))))))))
(define-fun-rec drain ((h Heap)) Ints (match h ((Leaf None) ((Fork x l r) (More x (drain (merge l r)))))))
(assert (not (forall ((h Heap)) (= (len (drain h)) (size h)))))
(check-sat)
