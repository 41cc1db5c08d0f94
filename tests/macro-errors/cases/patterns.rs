use eqkit::embed::{View, rules};

#[derive(Clone, View)]
enum Expr {
    Num(i64),
    Neg(Box<Expr>),
    #[view(ac)]
    Add(Box<Expr>, Box<Expr>),
    Load { address: Box<Expr> },
}

fn main() {
    let e = &Expr::Num(1);
    rules!(match e as Expr { Neg(Nmu(0)) => 0 });
    rules!(match e as Expr { Neg(x, y) => 0 });
    rules!(match e as Expr { Neg(0) => 0 });
    rules!(match e as Expr { Neg(rest @ ..) => 0 });
    rules!(match e as Expr { Add(a @ .., b @ ..) => 0 });
    rules!(match e as Expr { Add(x) => 0 });
    rules!(match e as Expr { Add(x, Num(x)) => 0 });
    rules!(match e as Expr { Add(inner @ Add(x, y), z) => 0 });
    rules!(match e as Expr { Load { adress } => 0 });
    rules!(match e as Expr { Add(x, Neg(_)) => 0, Add(Neg(Num(1)), y) => 1 });
    rules!(match e as Expr { #[cold] Neg(x) => 0 });
    rules!(match e as Expr in e { Neg(x) => 0 });
    rules!(match e { Neg(x) => 0 });
}
