# An eqkit session, in format 2.
op g : Int -> Int
inferred twice : Term -> Term
inferred pair : Term, Term -> Term
inferred x : Int
inferred a : Term
rule twice(X) -> pair(X, X)
inferred 1 : Term
inferred + : Term, Term -> Term
inferred : Rat
set work 1000000
