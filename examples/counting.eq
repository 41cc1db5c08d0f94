# The data structures of Nicolini, Ringeissen and Rusinowitch, which share the successor with arithmetic.

# Lists with a length.
use rat
sort List
op nil, a, b, c : List
op cons : Rat, List -> List
op car, len : List -> Rat
op cdr : List -> List
assume [lists] car(cons(X, L)) = X and cdr(cons(X, L)) = L
assume [length] len(nil) = 0 and len(cons(X, L)) = len(L) + 1
analyze
assume [shape] a = cons(x, b) and b = cons(y, c)
prove a != c
prove len(a) * len(c) + 1 = len(b) * len(b)
assume [bounds] len(a) <= 3 and len(c) >= 1
prove len(cdr(a)) = 2
prove x = y
reset

# Records with an increment.
use int
sort Record
sort Name
op r, s : Record
op count : Record -> Int
op owner : Record -> Name
op with_count : Record, Int -> Record
op with_owner : Record, Name -> Record
op incr : Record -> Record
assume [set_count] count(with_count(R, N)) = N and owner(with_count(R, N)) = owner(R)
assume [set_owner] owner(with_owner(R, O)) = O and count(with_owner(R, O)) = count(R)
assume [increment] count(incr(R)) = count(R) + 1 and owner(incr(R)) = owner(R)
assume [steps] s = incr(with_owner(incr(r), o))
prove count(s) - count(r) = 2
prove owner(s) = owner(r)
reset

# Trees with the lengths of their outer branches, and with a size, which shares the sum.
use rat
sort Tree
op null, t, l, r : Tree
op bin : Term, Tree, Tree -> Tree
op left, right, size : Tree -> Rat
assume [left] left(null) = 0 and left(bin(E, L, R)) = left(L) + 1
assume [right] right(null) = 0 and right(bin(E, L, R)) = right(R) + 1
assume [size] size(null) = 0 and size(bin(E, L, R)) = size(L) + size(R) + 1
assume [shape] t = bin(e, l, bin(e, l, null))
prove right(t) = 2 and size(t) = 2 * size(l) + 2
prove left(t) = right(t)
reset

# Gauss's elimination finds the consequences that can be written with the successor alone.
use rat
assume a1 - 1 = a3 + 1 and 2 * b2 + a3 = b2 + 2 * b1 + b2 and a2 - 1 = 2 * a3 - 2 * b1
prove a1 = a3 + 2 and a2 = a3 + 1
