% If every move is beaten by another, must two moves beat each other?
fof(every_move_loses, axiom, ! [X] : beats(answer(X), X)).
fof(some_pair_is_mutual, conjecture, ? [X, Y] : (beats(X, Y) & beats(Y, X))).
