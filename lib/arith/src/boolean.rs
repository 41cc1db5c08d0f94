//! Polynomials over GF(2) with `x * x = x`, as shared decision diagrams (positive Davio).
//!
//! A node is `low + variable * high`, where both parts use only later variables. Operations recurse
//! once for each variable, so callers keep to [`BooleanRing::MOST_VARIABLES`].

use foldhash::fast::FixedState;
use hashbrown::HashMap;

/// A polynomial of a [`BooleanRing`]. Equal polynomials have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Boolean(u32);

impl Boolean {
    /// The polynomial 0.
    pub const ZERO: Self = Self(0);
    /// The polynomial 1.
    pub const ONE: Self = Self(1);
}

type Node = (u32, Boolean, Boolean);
type Memo<K> = HashMap<K, Boolean, FixedState>;

/// A store of polynomials. It calls `tick` for each step, and stops at its error.
pub struct BooleanRing<F> {
    nodes: Vec<Node>,
    unique: Memo<Node>,
    sums: Memo<(Boolean, Boolean)>,
    products: Memo<(Boolean, Boolean)>,
    tick: F,
}

impl BooleanRing<()> {
    /// How many variables the stack has room for.
    pub const MOST_VARIABLES: usize = 1024;
}

impl<E, F: FnMut() -> Result<(), E>> BooleanRing<F> {
    /// An empty store.
    pub fn new(tick: F) -> Self {
        let leaf = |value| (u32::MAX, value, Boolean::ZERO);
        let nodes = vec![leaf(Boolean::ZERO), leaf(Boolean::ONE)];
        Self { nodes, unique: Memo::default(), sums: Memo::default(), products: Memo::default(), tick }
    }

    fn node(&mut self, variable: u32, low: Boolean, high: Boolean) -> Boolean {
        if high == Boolean::ZERO {
            return low;
        }
        *self.unique.entry((variable, low, high)).or_insert_with(|| {
            self.nodes.push((variable, low, high));
            Boolean(u32::try_from(self.nodes.len() - 1).expect("memory runs out before ids do"))
        })
    }

    /// The polynomial that is one variable.
    pub fn variable(&mut self, variable: u32) -> Boolean {
        self.node(variable, Boolean::ZERO, Boolean::ONE)
    }

    fn first_variable(&self, f: Boolean) -> u32 {
        self.nodes[f.0 as usize].0
    }

    /// `(low, high)` with `f = low + variable * high`; `f` must have no earlier variable.
    pub fn split(&self, f: Boolean, variable: u32) -> (Boolean, Boolean) {
        let (first, low, high) = self.nodes[f.0 as usize];
        if first == variable { (low, high) } else { (f, Boolean::ZERO) }
    }

    /// The sum.
    pub fn add(&mut self, f: Boolean, g: Boolean) -> Result<Boolean, E> {
        let (f, g) = (f.min(g), f.max(g));
        if f == Boolean::ZERO || f == g {
            return Ok(if f == g { Boolean::ZERO } else { g });
        }
        if let Some(&known) = self.sums.get(&(f, g)) {
            return Ok(known);
        }
        (self.tick)()?;
        let variable = self.first_variable(f).min(self.first_variable(g));
        let ((a, b), (c, d)) = (self.split(f, variable), self.split(g, variable));
        let (low, high) = (self.add(a, c)?, self.add(b, d)?);
        let sum = self.node(variable, low, high);
        self.sums.insert((f, g), sum);
        Ok(sum)
    }

    /// The product.
    pub fn multiply(&mut self, f: Boolean, g: Boolean) -> Result<Boolean, E> {
        let (f, g) = (f.min(g), f.max(g));
        if f <= Boolean::ONE || f == g {
            return Ok(if f == Boolean::ZERO { f } else { g });
        }
        if let Some(&known) = self.products.get(&(f, g)) {
            return Ok(known);
        }
        (self.tick)()?;
        let variable = self.first_variable(f).min(self.first_variable(g));
        let ((a, b), (c, d)) = (self.split(f, variable), self.split(g, variable));
        let (f_at_one, g_at_one) = (self.add(a, b)?, self.add(c, d)?);
        let (low, at_one) = (self.multiply(a, c)?, self.multiply(f_at_one, g_at_one)?);
        let high = self.add(low, at_one)?;
        let product = self.node(variable, low, high);
        self.products.insert((f, g), product);
        Ok(product)
    }

    /// The disjunction, which is 0 exactly when both are.
    pub fn or(&mut self, f: Boolean, g: Boolean) -> Result<Boolean, E> {
        let (sum, product) = (self.add(f, g)?, self.multiply(f, g)?);
        self.add(sum, product)
    }

    /// Replaces each variable by its entry in `values`, all at once.
    pub fn compose(&mut self, f: Boolean, values: &[Boolean]) -> Result<Boolean, E> {
        self.compose_with(f, values, &mut Memo::default())
    }

    fn compose_with(&mut self, f: Boolean, values: &[Boolean], memo: &mut Memo<Boolean>) -> Result<Boolean, E> {
        if let Some(known) = memo.get(&f).copied().or((f <= Boolean::ONE).then_some(f)) {
            return Ok(known);
        }
        let (variable, low, high) = self.nodes[f.0 as usize];
        let (low, high) = (self.compose_with(low, values, memo)?, self.compose_with(high, values, memo)?);
        let scaled = self.multiply(values[variable as usize], high)?;
        let composed = self.add(low, scaled)?;
        memo.insert(f, composed);
        Ok(composed)
    }

    /// The monomials of `f`, each as its variables.
    pub fn monomials(&mut self, f: Boolean) -> Result<Vec<Vec<u32>>, E> {
        let mut found = Vec::new();
        let mut stack = vec![(f, Vec::new())];
        while let Some((f, mut factors)) = stack.pop() {
            (self.tick)()?;
            if f == Boolean::ONE {
                found.push(factors);
            } else if f != Boolean::ZERO {
                let (variable, low, high) = self.nodes[f.0 as usize];
                stack.push((low, factors.clone()));
                factors.push(variable);
                stack.push((high, factors));
            }
        }
        Ok(found)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn agrees_with_truth_tables(steps in prop::collection::vec((0..3, 0..99usize, 0..99usize), 1..20)) {
            let mut ring = BooleanRing::new(|| Ok::<(), ()>(()));
            let columns = [0xAAAAu16, 0xCCCC, 0xF0F0, 0xFF00];
            let mut pool: Vec<_> = (0..).zip(columns).map(|(v, table)| (ring.variable(v), table)).collect();
            pool.push((Boolean::ONE, u16::MAX));
            for (operation, i, j) in steps {
                let ((f, a), (g, b)) = (pool[i % pool.len()], pool[j % pool.len()]);
                pool.push(match operation {
                    0 => (ring.add(f, g).unwrap(), a ^ b),
                    1 => (ring.multiply(f, g).unwrap(), a & b),
                    _ => (ring.or(f, g).unwrap(), a | b),
                });
            }
            for (f, table) in pool {
                let product = |factors: &Vec<u32>| factors.iter().fold(u16::MAX, |all, &v| all & columns[v as usize]);
                prop_assert_eq!(ring.monomials(f).unwrap().iter().map(product).fold(0, |a, b| a ^ b), table);
            }
        }
    }
}
