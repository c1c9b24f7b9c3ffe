; A 9x9 sudoku as a functional program on lists. The puzzle has one solution and no spare clue.
; expect: sat
(declare-datatype Digit ((D1) (D2) (D3) (D4) (D5) (D6) (D7) (D8) (D9)))
(declare-datatype Clue ((Blank) (Given (digit Digit))))
(declare-datatype List (par (T) ((Nil) (Row (head T) (tail (List T))))))
(define-sort Line () (List Digit))
(define-sort Grid () (List Line))

(define-fun-rec member ((d Digit) (line Line)) Bool
  (match line ((Nil false) ((Row e rest) (or (= d e) (member d rest))))))
(define-fun-rec unique ((line Line)) Bool
  (match line ((Nil true) ((Row d rest) (and (not (member d rest)) (unique rest))))))
(define-fun-rec all-unique ((grid Grid)) Bool
  (match grid ((Nil true) ((Row line rest) (and (unique line) (all-unique rest))))))

(define-fun-rec prepend ((line Line) (grid Grid)) Grid
  (match line
    ((Nil grid)
     ((Row d ds)
      (match grid
        ((Nil (Row (Row d (as Nil Line)) (prepend ds grid)))
         ((Row column columns) (Row (Row d column) (prepend ds columns)))))))))
(define-fun-rec columns ((grid Grid)) Grid
  (match grid ((Nil grid) ((Row line rest) (prepend line (columns rest))))))

(define-fun-rec take-onto ((n Int) (line Line) (end Line)) Line
  (match line ((Nil end) ((Row d rest) (ite (<= n 0) end (Row d (take-onto (- n 1) rest end)))))))
(define-fun-rec drop ((n Int) (line Line)) Line
  (match line ((Nil line) ((Row d rest) (ite (<= n 0) line (drop (- n 1) rest))))))
(define-fun box ((n Int) (a Line) (b Line) (c Line)) Line
  (take-onto 3 (drop n a) (take-onto 3 (drop n b) (take-onto 3 (drop n c) (as Nil Line)))))
(define-fun-rec boxes ((grid Grid)) Grid
  (match grid
    ((Nil grid)
     ((Row a bs)
      (match bs
        ((Nil bs)
         ((Row b cs)
          (match cs
            ((Nil cs)
             ((Row c rest) (Row (box 0 a b c) (Row (box 3 a b c) (Row (box 6 a b c) (boxes rest))))))))))))))

(define-fun-rec line-fits ((clues (List Clue)) (line Line)) Bool
  (match clues
    ((Nil ((_ is Nil) line))
     ((Row clue more)
      (match line
        ((Nil false)
         ((Row d rest) (and (match clue ((Blank true) ((Given e) (= d e)))) (line-fits more rest)))))))))
(define-fun-rec fits ((puzzle (List (List Clue))) (grid Grid)) Bool
  (match puzzle
    ((Nil ((_ is Nil) grid))
     ((Row clues more) (match grid ((Nil false) ((Row line rest) (and (line-fits clues line) (fits more rest)))))))))

(define-fun clues ((a Clue) (b Clue) (c Clue) (d Clue) (e Clue) (f Clue) (g Clue) (h Clue) (i Clue)) (List Clue)
  (Row a (Row b (Row c (Row d (Row e (Row f (Row g (Row h (Row i (as Nil (List Clue))))))))))))
(define-fun puzzle () (List (List Clue))
  (Row (clues Blank (Given D6) Blank Blank Blank (Given D7) Blank (Given D4) Blank)
  (Row (clues Blank Blank Blank (Given D1) Blank (Given D2) Blank (Given D3) (Given D9))
  (Row (clues Blank Blank Blank Blank Blank Blank (Given D5) Blank Blank)
  (Row (clues Blank (Given D4) Blank Blank Blank Blank Blank Blank (Given D6))
  (Row (clues Blank Blank (Given D9) Blank Blank Blank (Given D8) Blank Blank)
  (Row (clues (Given D2) Blank (Given D8) Blank Blank Blank Blank (Given D5) (Given D4))
  (Row (clues (Given D8) Blank (Given D3) Blank Blank Blank Blank Blank Blank)
  (Row (clues Blank Blank Blank (Given D9) Blank Blank Blank Blank (Given D8))
  (Row (clues Blank (Given D5) Blank (Given D6) Blank Blank Blank (Given D2) Blank)
  (as Nil (List (List Clue)))))))))))))

(declare-const solution Grid)
(assert (and (fits puzzle solution) (all-unique solution) (all-unique (columns solution)) (all-unique (boxes solution))))
(check-sat)
