; May `map` and `filter` change places?
(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))

(define-fun-rec map (par (a b) (((f (=> a b)) (xs (list a))) (list b)))
  (match xs ((nil (_ nil b)) ((cons x rest) (cons (@ f x) (map f rest))))))

(define-fun-rec filter (par (a) (((p (=> a Bool)) (xs (list a))) (list a)))
  (match xs ((nil xs)
             ((cons x rest) (ite (@ p x) (cons x (filter p rest)) (filter p rest))))))

(prove (forall ((f (=> Bool Bool)) (p (=> Bool Bool)) (xs (list Bool)))
  (= (map f (filter p xs)) (filter p (map f xs)))))
