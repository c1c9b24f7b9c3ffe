; Lazily, i = -1 refutes this too, but `set` does not terminate on it.
; flags: --engine narrowing --assume-admissible
; expect: sat
(declare-datatype Map ((Rest (default Bool)) (Slot (here Bool) (later Map))))
(define-fun-rec set ((m Map) (i Int)) Map
  (match m
    (((Rest d) (ite (= i 0) (Slot true m) (Slot d (set m (- i 1)))))
     ((Slot x more) (ite (= i 0) (Slot true more) (Slot x (set more (- i 1))))))))
(declare-const i Int)
(assert (not (here (set (Rest false) i))))
(assert (not (here (later (set (Rest false) i)))))
(assert (not (here (later (later (set (Rest false) i))))))
(check-sat)
