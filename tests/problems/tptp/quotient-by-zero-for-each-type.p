% Both are rationals, but from different operators.
% expect: sat
tff(same, conjecture, $quotient(1, 0) = $quotient(1/1, 0/1)).
