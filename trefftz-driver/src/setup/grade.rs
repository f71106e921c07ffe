//! `mesh.grade`: where the cells get geometrically smaller.

use trefftz_runtime::{Grading, Mesh};

use super::doubts::Doubts;
use super::formulas::Formulas;
use crate::error::Result;
use crate::input::{Content, Node};
use crate::kernels::max_order;

const EXAMPLE: &str = "towards = \"corners\", a point such as [0, 0], or an edge such as [[0, 0], [0, 1]]";

#[derive(Clone)]
pub struct GradeSetup {
    pub node: Node,
    /// The ends of an edge, or one point. None stand for the corners.
    points: Vec<Vec<f64>>,
    levels: Option<usize>,
    lowest_p: Option<usize>,
}

impl GradeSetup {
    /// The key holds one grading, or a list of them.
    pub fn read_all(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Vec<Self>> {
        let is_named = |item: &Node| matches!(item.content, Content::Table(_)) || item.is_word("corners");
        if node.items().iter().any(is_named) {
            node.items().iter().map(|item| Self::read(item, formulas, dim)).collect()
        } else {
            Ok(vec![Self::read(node, formulas, dim)?])
        }
    }

    fn read(node: &Node, formulas: &Formulas<'_>, dim: usize) -> Result<Self> {
        let mut towards = node;
        if matches!(node.content, Content::Table(_)) {
            node.allow(&["towards", "levels", "lowest_p"])?;
            towards = node.need("towards", EXAMPLE)?;
        }
        let points = match (&towards.content, towards.rows()) {
            (Content::Text(_), _) if dim == 1 && !towards.is_word("corners") => vec![formulas.point(towards, dim)?],
            (Content::Text(_), _) => towards.choice(&[("corners", Vec::new())])?,
            (_, [_, _]) if dim == 1 => {
                return Err(
                    towards.fail("a line has no edges", "for two points write [{ towards = -3 }, { towards = 3 }]")
                );
            }
            (Content::List(_) | Content::Number(_), rows @ ([_] | [_, _])) => {
                rows.iter().map(|row| formulas.point(row, dim)).collect::<Result<_>>()?
            }
            _ => return Err(towards.fail("this is no place to grade towards", &format!("write {EXAMPLE}"))),
        };
        Ok(Self {
            node: node.clone(),
            points,
            levels: node.read("levels", |node| formulas.count(node, 0..=40))?,
            lowest_p: node.read("lowest_p", |node| formulas.count(node, 1..=max_order(dim)))?,
        })
    }

    pub fn apply<const D: usize>(&self, mesh: &Mesh<D>, doubts: &Doubts) -> Result<Mesh<D>> {
        let point = |x: &Vec<f64>| std::array::from_fn(|l| x[l]);
        let mut grading = match (self.points.first(), self.points.last()) {
            (Some(from), Some(to)) => Grading::edge(point(from), point(to)),
            _ => Grading::corners(),
        };
        if let Some(levels) = self.levels {
            grading = grading.levels(levels);
        }
        if let Some(p) = self.lowest_p {
            grading = grading.lowest_p(p);
        }
        let graded = mesh.graded(&grading).map_err(|error| self.node.refuse(error))?;
        if self.points.is_empty() && self.levels != Some(0) && graded.cell_count() == mesh.cell_count() {
            let message = "the boundary has no corner of more than 200°, so nothing is graded; \
                           for a corner of the potential, give its point";
            doubts.add(&self.node, message);
        }
        Ok(graded)
    }
}
