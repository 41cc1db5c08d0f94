% A problem in TPTP's form FOF.
fof(mortality, axiom, ! [X] : (human(X) => mortal(X))).
fof(descent, axiom, ! [X] : (human(X) => ? [Y] : (human(Y) & mother(X) = Y))).
fof(socrates, axiom, human(socrates)).
fof(goal, conjecture, mortal(mother(socrates))).
