/* Every form of the three dialects. */
tff(box_type, type, box: $tType).
tff(weight_type, type, (weight: (box * $int) > $rat)).
tff(full_type, type, 'is full': box > $o).
tff(size_type, type, size: $real).
tff(1, axiom, ! [B: box, N: $int] : ('is full'(B) <=> $greatereq(weight(B, $uminus(N)), 1/2)), file('a', b), [note]).
tff(rounding, hypothesis, $floor(size) = -2.0E1 & $is_int($to_real($remainder_t(7, $sum(2, $product(1, 3)))))).
tff(division, axiom, ? [R: $rat] : ($less($quotient(R, 3/1), $to_rat($quotient_f(-7, 2))) <~> $false)).
fof(names, axiom, $distinct(a, b, c) & "one" != f("two", a) & (p(a) ~| q) & (q <= r) & (q ~& $true)).
cnf(clause, negated_conjecture, (~ p(X) | f(X, Y) = Y | X != g(Y))).
fof(goal, conjecture, ? [X] : ! [Y] : (p(X) => ~ (p(Y) & q))).
