; One true goal does not prove the script.
; expect: sat
(prove (forall ((x Int)) (>= (abs x) 0)))
(prove (forall ((x Int)) (> (abs x) 0)))
