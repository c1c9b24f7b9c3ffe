% expect: sat
tff(account_type, type, account: $tType).
tff(balance_type, type, balance: account > $int).
tff(solvent, axiom, ! [A: account] : $greatereq(balance(A), 0)).
tff(all_equal, conjecture, ! [A: account, B: account] : balance(A) = balance(B)).
