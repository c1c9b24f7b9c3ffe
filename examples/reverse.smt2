; Reversing a list twice gives it back. The proof needs induction and a lemma.
(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))

(define-fun-rec append (par (a) (((xs (list a)) (ys (list a))) (list a)))
  (match xs ((nil ys) ((cons x rest) (cons x (append rest ys))))))

(define-fun-rec reverse (par (a) (((xs (list a))) (list a)))
  (match xs ((nil xs) ((cons x rest) (append (reverse rest) (cons x (_ nil a)))))))

(prove (par (a) (forall ((xs (list a))) (= (reverse (reverse xs)) xs))))
