; An insertion sort with a bug. Does it keep the length of every list?
(declare-datatype List ((nil) (cons (head Int) (tail List))))

(define-fun-rec length ((xs List)) Int
  (match xs ((nil 0) ((cons _ rest) (+ 1 (length rest))))))

(define-fun-rec insert ((x Int) (xs List)) List
  (match xs ((nil (cons x nil))
             ((cons y rest) (ite (< x y) (cons x xs)
                            (ite (> x y) (cons y (insert x rest))
                                 xs))))))

(define-fun-rec sort ((xs List)) List
  (match xs ((nil nil) ((cons x rest) (insert x (sort rest))))))

(declare-const xs List)
(assert (not (= (length (sort xs)) (length xs))))
(check-sat)
(get-value (xs (sort xs)))
