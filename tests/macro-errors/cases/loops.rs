use eqkit::embed::{View, rules};

#[derive(Clone, View)]
enum Expr {
    Num(i64),
    #[view(ac)]
    Add(Box<Expr>, Box<Expr>),
}

fn main() {
    for e in &[Expr::Num(1)] {
        rules!(match e as Expr { Add(Num(n), ..) => if n == 0 { continue } else { n } });
    }
}
