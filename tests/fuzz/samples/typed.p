tff(list_type, type, list: $tType).
tff(cons_type, type, cons: ($int * list) > list).
tff(sum_type, type, sum: list > $int).
tff(step, axiom, ! [N: $int, L: list] : sum(cons(N, L)) = $sum(N, sum(L))).
tff(goal, question, ? [L: list] : ($less(-1/2, 2.5E-1) & $ite($true, sum(L), $quotient_t(7, 2)) != 0)).
