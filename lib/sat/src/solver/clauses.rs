//! All clauses in one array, each after two words of its own.

use crate::Literal;

/// Where a clause starts.
pub(super) type ClauseId = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Given,
    /// It is not watched, and lasts only as a reason.
    Explanation,
    /// Over this many levels, and last in a conflict after this many purges.
    Learned {
        glue: u16,
        used: u16,
    },
}

/// The first two literals of a clause are watched. One that is a reason starts with the literal that it implies.
#[derive(Clone, Default)]
pub(super) struct Clauses(Vec<Literal>);

impl Clauses {
    pub fn add(&mut self, literals: &[Literal], kind: Kind) -> ClauseId {
        let id = ClauseId::try_from(self.0.len() + 2).expect("budgets end a search before its clauses take 16 GiB");
        self.0.extend([Literal(0), Literal(literals.len() as u32)]);
        self.0.extend(literals);
        self.set_kind(id, kind);
        id
    }

    #[inline]
    pub fn get(&self, id: ClauseId) -> &[Literal] {
        &self.0[id as usize..][..self.0[id as usize - 1].0 as usize]
    }

    #[inline]
    pub fn get_mut(&mut self, id: ClauseId) -> &mut [Literal] {
        let length = self.0[id as usize - 1].0 as usize;
        &mut self.0[id as usize..][..length]
    }

    pub fn kind(&self, id: ClauseId) -> Kind {
        match self.0[id as usize - 2].0 {
            0 => Kind::Given,
            1 => Kind::Explanation,
            word => Kind::Learned { glue: (word >> 16) as u16, used: word as u16 },
        }
    }

    pub fn set_kind(&mut self, id: ClauseId, kind: Kind) {
        self.0[id as usize - 2].0 = match kind {
            Kind::Given => 0,
            Kind::Explanation => 1,
            Kind::Learned { glue, used } => u32::from(glue.max(1)) << 16 | u32::from(used),
        };
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseId> {
        let exists = |id: &ClauseId| *id as usize <= self.0.len();
        std::iter::successors(Some(2).filter(exists), move |&id| {
            Some(id + self.get(id).len() as u32 + 2).filter(exists)
        })
    }

    /// With the watches.
    pub fn bytes(&self) -> usize {
        8 * self.0.len()
    }
}
