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

fn main() {}
