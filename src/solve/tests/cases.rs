//! A problem with its model, all numbers as text, and comparing its answers.

use crate::cost::{ChangeCost, CostModel, Decimal, Matrix, Origin, Total};
use crate::solve::instance::Instance;
use crate::solve::job::Job;
use crate::solve::{Answer, Optimizer, Refusal, Shape, SolveOptions, Ties, Workspace};
use crate::tree::{InexactLeaf, LeafValues, Leaves};

pub const RULES: [Ties; 4] = [Ties::Acctran, Ties::Deltran, Ties::Low, Ties::High];

/// A kind of cost with its numbers.
#[derive(Clone, Debug, PartialEq)]
pub enum CostText {
    Power(&'static str),
    Log,
    Affine(String, String),
    Capped(String),
    Table(Vec<String>),
    /// Over the states 0, 1...
    Matrix(Vec<Vec<&'static str>>),
}

pub const LINEAR: CostText = CostText::Power("1");
pub const SQUARED: CostText = CostText::Power("2");

/// One problem. With several coordinates it is a tuple.
#[derive(Clone, Debug)]
pub struct Case {
    pub cost: CostText,
    pub gain: String,
    pub loss: String,
    /// The origin's price or `once`, and the extinction's price.
    pub zero_steps: Option<(&'static str, &'static str)>,
    pub edge_exponent: &'static str,
    pub ancestor: Option<i32>,
    pub parents: Vec<u32>,
    pub lengths: Vec<&'static str>,
    /// For each coordinate, each leaf's range; `None` where it is unknown.
    pub cells: Vec<Vec<Option<(i32, i32)>>>,
}

impl Case {
    /// Exact values under a cost alone.
    pub fn of(cost: CostText, parents: &[u32], values: &[i32]) -> Case {
        Case {
            cost,
            gain: "1".into(),
            loss: "1".into(),
            zero_steps: None,
            edge_exponent: "0",
            ancestor: None,
            parents: parents.to_vec(),
            lengths: vec!["1"; parents.len()],
            cells: vec![values.iter().map(|&value| Some((value, value))).collect()],
        }
    }

    pub fn model(&self) -> CostModel {
        let number = |text: &str| text.parse::<Decimal>().unwrap();
        let cost = match &self.cost {
            CostText::Power(exponent) => ChangeCost::Power(number(exponent)),
            CostText::Log => ChangeCost::Log,
            CostText::Affine(open, extend) => ChangeCost::Affine {
                open: number(open),
                extend: number(extend),
            },
            CostText::Capped(cap) => ChangeCost::Capped(number(cap)),
            CostText::Table(values) => {
                ChangeCost::Table(values.iter().map(|x| number(x)).collect())
            }
            CostText::Matrix(rows) => {
                let states: Vec<i32> = (0..rows.len() as i32).collect();
                let rows = rows
                    .iter()
                    .map(|row| row.iter().map(|x| number(x)).collect());
                ChangeCost::Matrix(Matrix::new(&states, (0..).zip(rows).collect()).unwrap())
            }
        };

        CostModel {
            gain: number(&self.gain),
            loss: number(&self.loss),
            origin: self.zero_steps.map(|(origin, _)| match origin {
                "once" => Origin::Once,
                price => Origin::Priced(number(price)),
            }),
            extinction: self.zero_steps.map(|(_, price)| number(price)),
            edge_exponent: number(self.edge_exponent),
            ancestor: self.ancestor,
            ..CostModel::new(cost)
        }
    }

    pub fn solve(&self, options: &SolveOptions) -> Result<Vec<Answer>, Refusal> {
        let optimizer = Optimizer::new(self.model(), options.clone()).unwrap();
        self.solve_with(&optimizer, 0)
    }

    pub fn solve_with(&self, optimizer: &Optimizer, key: u64) -> Result<Vec<Answer>, Refusal> {
        let weights = optimizer.edge_weights(self.lengths.iter().copied())?;
        let shape = Shape {
            parents: &self.parents,
            weights: &weights,
        };

        let columns: Vec<_> = self.cells.iter().map(|cells| split(cells)).collect();
        let traits: Vec<Leaves> = (columns.iter())
            .map(|(values, inexact)| Leaves {
                values: LeafValues::I32(values),
                inexact,
            })
            .collect();

        let answers = match traits[..] {
            [leaves] => (optimizer.solve(shape, leaves, key, &mut Workspace::default())?)
                .map(|answer| vec![answer.clone()]),
            _ => optimizer.solve_tuple(shape, &traits, key)?,
        };
        Ok(answers.expect("the first leaf has a value"))
    }

    /// Hands the first coordinate to `work` as a method gets it.
    pub fn with_job(&self, work: impl FnOnce(&Job)) {
        let optimizer = Optimizer::new(self.model(), SolveOptions::default()).unwrap();
        let weights = (optimizer.edge_weights(self.lengths.iter().copied())).unwrap();
        let shape = Shape {
            parents: &self.parents,
            weights: &weights,
        };

        let (values, inexact) = split(&self.cells[0]);
        let leaves = Leaves {
            values: LeafValues::I32(&values),
            inexact: &inexact,
        };
        let mut instance = Instance::default();
        (instance.load(&optimizer.reduced, &self.parents, leaves)).unwrap();
        work(&optimizer.job(shape, &instance, 0));
    }

    /// The answer for one coordinate under the default options.
    pub fn answer(&self) -> Answer {
        self.solve(&SolveOptions::default()).unwrap().remove(0)
    }
}

pub fn split(cells: &[Option<(i32, i32)>]) -> (Vec<i32>, Vec<InexactLeaf>) {
    let values = cells.iter().map(|cell| cell.map_or(0, |range| range.0));
    let inexact = (0..)
        .zip(cells)
        .filter(|(_, cell)| cell.is_none_or(|(low, high)| low < high))
        .map(|(leaf, &range)| InexactLeaf { leaf, range });
    (values.collect(), inexact.collect())
}

fn are_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-13 * b
}

/// All but the method's name must be equal, and real numbers up to rounding.
#[track_caller]
pub fn assert_same(got: &[Answer], want: &[Answer]) {
    assert_eq!(got.len(), want.len());
    for (got, want) in got.iter().zip(want) {
        let method = got.method;
        match (got.total, want.total) {
            (Total::Real(a), Total::Real(b)) => assert!(are_close(a, b), "{a} for {b} by {method}"),
            (a, b) => assert_eq!(a, b, "total by {method}"),
        }
        assert_eq!(got.range, want.range, "ranges by {method}");
        assert_eq!(got.label, want.label, "labels by {method}");
        assert_eq!(got.change, want.change, "bounds by {method}");

        match [got, want].map(|answer| answer.optima.map(|count| count.to_f64())) {
            [Some(a), Some(b)] if b > 2f64.powi(53) => assert!(are_close(a, b), "{a} for {b}"),
            [a, b] => assert_eq!(a, b, "optima by {method}"),
        }

        assert_eq!(got.support.len(), want.support.len(), "support by {method}");
        for (a, b) in got.support.iter().zip(&want.support) {
            assert!(
                (a.0, a.1) == (b.0, b.1) && are_close(a.2, b.2),
                "{a:?} for {b:?}"
            );
        }
    }
}
