% A small problem.
cnf(unit, axiom, times(e, X) = X).
cnf(1, hypothesis, ~ p("one", 2) | q('a name')).
fof(inverse, axiom, ! [X] : ? [Y] : (times(Y, X) = e & (p(X, Y) <=> ~ q(X)))).
fof(goal, conjecture, ? [X] : (times(X, a) = e | $false)).
