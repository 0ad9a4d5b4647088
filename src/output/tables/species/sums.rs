//! What is counted at one species node, and on the branch above it.

use crate::output::row_writer::RowWriter;

/// How many things lie on a branch, and how many of them go each way.
#[derive(Clone, Copy, Default)]
pub struct Directions {
    pub placed: i64,
    pub increased: i64,
    pub decreased: i64,
    /// In every optimal labeling.
    pub increased_min: i64,
    pub decreased_min: i64,
}

impl Directions {
    /// Of one edge, with its least and greatest change over all optimal labelings.
    #[inline]
    pub fn of_edge(change: i64, (least, greatest): (i64, i64)) -> Directions {
        Directions {
            placed: 1,
            increased: i64::from(change > 0),
            decreased: i64::from(change < 0),
            increased_min: i64::from(least > 0),
            decreased_min: i64::from(greatest < 0),
        }
    }

    /// In the order of the table's columns.
    #[inline]
    fn fields(&mut self) -> [&mut i64; 5] {
        [
            &mut self.placed,
            &mut self.increased,
            &mut self.decreased,
            &mut self.increased_min,
            &mut self.decreased_min,
        ]
    }

    #[inline]
    fn add(&mut self, mut more: Directions) {
        for (sum, more) in self.fields().into_iter().zip(more.fields()) {
            *sum += *more;
        }
    }

    pub fn write(mut self, out: &mut RowWriter) {
        self.fields().into_iter().for_each(|sum| out.integer(*sum));
    }
}

/// One row of the table, but for its median.
#[derive(Clone, Copy, Default)]
pub struct SpeciesSums {
    pub genes: i64,
    pub duplications: i64,
    /// The edges that are placed on the branch.
    pub all: Directions,
    pub gained: i64,
    pub lost: i64,
    /// Those of them that start at a speciation.
    pub after_speciation: Directions,
    /// The gene trees that have such an edge, of either kind.
    pub families: Directions,
    /// For each count of `families`, the number of the last gene tree that is in it.
    last_family: Directions,
}

impl SpeciesSums {
    /// In the order in which they are stored. The second release stored the first nine.
    pub fn fields(&mut self) -> impl Iterator<Item = &mut i64> {
        let first = [&mut self.genes, &mut self.duplications].into_iter();
        first
            .chain(self.all.fields())
            .chain([&mut self.gained, &mut self.lost])
            .chain(self.after_speciation.fields())
            .chain(self.families.fields())
    }

    /// `family` is the number of the edge's gene tree. They come in rising order, from 1.
    #[inline]
    pub fn add_edge(
        &mut self,
        family: i64,
        change: i64,
        bounds: (i64, i64),
        is_after_speciation: bool,
    ) {
        let mut edge = Directions::of_edge(change, bounds);
        self.all.add(edge);
        self.gained += change.max(0);
        self.lost -= change.min(0);
        if is_after_speciation {
            self.after_speciation.add(edge);
        }

        let counts = self
            .families
            .fields()
            .into_iter()
            .zip(self.last_family.fields());
        for ((count, last), has) in counts.zip(edge.fields()) {
            *count += *has & i64::from(*last != family);
            *last = (*last).max(*has * family);
        }
    }
}
