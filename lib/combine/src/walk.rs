//! A depth-first walk over cells that finds a cycle or a bottom-up order.

use crate::graph::Cell;

/// The buffers of a walk, which the next one reuses.
#[derive(Default)]
pub(crate) struct Walk {
    /// A cell is open at `epoch`, and finished at `epoch + 1`.
    stamps: Vec<u64>,
    epoch: u64,
    /// The open cells, each with the place in `edges` where its unvisited successors start.
    path: Vec<(Cell, usize)>,
    edges: Vec<Cell>,
    /// The finished cells, each after its successors.
    pub order: Vec<Cell>,
}

impl Walk {
    pub fn restart(&mut self, cell_count: usize) {
        self.stamps.resize(cell_count.max(self.stamps.len()), 0);
        self.epoch += 2;
        self.path.clear();
        self.edges.clear();
        self.order.clear();
    }

    pub fn has_reached(&self, cell: Cell) -> bool {
        self.stamps[cell.index()] >= self.epoch
    }

    /// Visits what can be reached from `roots`. In a cycle, each cell leads to the next.
    #[inline]
    pub fn visit(
        &mut self,
        roots: impl Iterator<Item = Cell>,
        mut successors: impl FnMut(Cell, &mut Vec<Cell>),
    ) -> Result<(), Vec<Cell>> {
        for root in roots {
            let mut next = Some(root);
            loop {
                match next {
                    Some(cell) if self.stamps[cell.index()] == self.epoch => {
                        return Err(self.path.iter().map(|step| step.0).skip_while(|&open| open != cell).collect());
                    }
                    Some(cell) if !self.has_reached(cell) => {
                        let start = self.edges.len();
                        self.stamps[cell.index()] = self.epoch;
                        self.path.push((cell, start));
                        successors(cell, &mut self.edges);
                        self.edges[start..].reverse();
                    }
                    _ => {}
                }
                let Some(&(cell, start)) = self.path.last() else { break };
                next = if self.edges.len() > start { self.edges.pop() } else { None };
                if next.is_none() {
                    self.stamps[cell.index()] = self.epoch + 1;
                    self.order.push(cell);
                    self.path.pop();
                }
            }
        }
        Ok(())
    }
}
