# Ground reasoning over integers, records, enumerations and bit-vectors.

use int
data Pair = pair(fst: Int, snd: Int)
op p, q : Pair
assume [first] fst(p) = 2 * n
assume [second] snd(p) = snd(q)
assume [third] fst(q) - n = n
prove p = q
prove fst(p) != 2 * m + 1

# A finite sort is split into its cases.
data Color = red | green | blue
op c : Color
assume [warm] c != blue
assume [odd] weight(c) != weight(green)
prove c = red
why

op x : Bits(4)
assume [shift] extract(x, 3, 1) = extract(x, 2, 0)
prove x = 0b0000 or x = 0b1111

# Products of unknowns distribute. "invalid" comes only with a model.
reset
use rat
assume a * b = 2
assume a * c = 3
prove 3 * b = 2 * c
prove a = 1
