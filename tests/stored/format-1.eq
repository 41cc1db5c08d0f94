# An eqkit session, in format 1.
sort Key
data List = nil | cons(head: Term, tail: List)
data Color = red | green
op c : Color
op flags : Bits(2)
op size : List -> Int
op table : Array(Int, Key)
op u : Term, Term -> Term
op e : Term
op enc, dec : Term, Term -> Term
op odd : Term -> Term
op a : Term
op pick : Term -> Term
theory ACU(u, e)
var x
theory crypto { dec(enc(M, K), K) -> M }
rule size(nil) -> 0
rule [longer] size(cons(x, L)) -> size(L) + 1 priority 2
rule odd(`B`) -> a
rule pick(X) -> Y where Y := drop to X
step [drop] u(X, a) -> X if X != e
strategy drain = repeat(drop)
precedence u > a
assume [not red] c = green
assume flags = 0b11
assume (N : Int) < 0 or N >= 0
set limit 1
