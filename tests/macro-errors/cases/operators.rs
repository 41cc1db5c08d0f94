use eqkit::embed::View;

#[derive(Clone, View)]
struct NoEnum;

#[derive(Clone, View)]
enum Unary {
    #[view(ac)]
    Neg(Box<Unary>),
}

#[derive(Clone, View)]
enum Misspelt {
    #[view(comutative)]
    Add(Box<Self>, Box<Self>),
}

#[derive(Clone, View)]
enum Optional {
    Return(Option<Box<Self>>),
}

#[derive(Clone, View)]
enum Early {
    Call(Vec<Self>, u32),
}

#[derive(Clone, View)]
enum Hidden {
    Let(Vec<(String, Hidden)>),
}

eqkit::embed::operators! {
    enum Numbered {
        Nop = 4,
    }
}

fn main() {
    eqkit::embed::rules!(match 0 as Early within eqkit::embed::Work::limit(9) { _ => () });
}
