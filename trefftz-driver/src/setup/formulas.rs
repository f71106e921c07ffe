//! Reads the values that may be expressions: numbers, counts and fields.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use num_complex::Complex64;
use trefftz_expression::{Expression, Fault, Potential, Scope, may_mean_charge};
use trefftz_runtime::Units;

use super::constants;
use super::defined_tables::DefinedTables;
use super::doubts::Doubts;
use super::formula::Formula;
use crate::error::{Error, Result};
use crate::input::{Content, Node};

/// What the values of a problem file can refer to: its definitions, its constants and its folder.
pub struct Formulas<'a> {
    scope: Scope,
    root: &'a Node,
    pub units: Option<Units>,
    pub folder: &'a Path,
    /// The definitions that are tables, by name.
    pub table_nodes: Vec<(&'a str, &'a Node)>,
    /// Empty until [`Self::set_tables`], as the keys of a table are formulas themselves.
    pub tables: Arc<DefinedTables>,
    pub doubts: Doubts,
}

/// A whole number for each cell.
#[derive(Clone)]
pub enum CellCount {
    Same(usize),
    ByCell(Formula),
}

impl<'a> Formulas<'a> {
    pub fn new(root: &'a Node, folder: &'a Path) -> Result<Self> {
        let definitions = root.get("define");
        let units = constants::units(root)?;
        let entries = definitions.map_or(Ok(&[][..]), Node::entries)?;
        let mut texts = Vec::new();
        let mut table_nodes = Vec::new();
        for (name, node) in entries {
            match node.content {
                Content::Table(_) => table_nodes.push((name.as_str(), node)),
                _ => texts.push((name.clone(), text_or_infinity(node)?)),
            }
        }
        let mut known = units.map(constants::in_units).unwrap_or_default();
        // `hbar` and `mass` stand for the equation's, unless the user defines those names.
        for (name, default) in
            [("hbar", units.map_or(1.0, Units::hbar)), ("mass", units.map_or(1.0, Units::electron_mass))]
        {
            let defined = definitions.and_then(|all| all.get(name));
            let given = root.get("equation").and_then(|all| all.get(name));
            match (defined, given) {
                // A mass by region, or a function, has no one value for the name.
                (None, Some(Node { content: Content::Table(_) | Content::Object(_), .. })) => {}
                (None, Some(node)) if !node.is_word(name) => texts.push((name.into(), text(node)?)),
                (Some(node), None) if text(node)?.parse() != Ok(default) => {
                    return Err(node.fail_key(
                        "defining this name does not change the equation",
                        &format!("add {name} = \"{name}\" to [equation], or move it there"),
                    ));
                }
                _ => known.push((name, default)),
            }
        }
        let table_names: Vec<&str> = table_nodes.iter().map(|(name, _)| *name).collect();
        let scope = Scope::with_tables(&texts, &known, &table_names).map_err(|fault| locate(&fault, root, None))?;
        let formulas =
            Self { scope, root, units, folder, table_nodes, tables: Arc::default(), doubts: Doubts::default() };
        for (_, node) in entries {
            formulas.doubt_charge(node);
        }
        Ok(formulas)
    }

    /// Warns of an `e` that a problem with units may mean as the elementary charge.
    fn doubt_charge(&self, node: &Node) {
        let is_defined = self.root.get("define").is_some_and(|all| all.get("e").is_some());
        if self.units.is_some() && !is_defined && node.text().is_ok_and(may_mean_charge) {
            let message = "`e` is 2.718…, not the elementary charge; \
                           write `q_e` for the charge, `e2` for e²/4πε₀, or `exp(1)` for the number";
            self.doubts.add(node, message);
        }
    }

    /// Supplies the tables of `table_nodes`, in their order. Only constants can be read before this.
    pub fn set_tables(&mut self, tables: DefinedTables) {
        self.tables = Arc::new(tables);
        self.scope.set_tables(self.tables.clone());
    }

    /// A function of `dim` coordinates and time.
    pub fn formula(&self, node: &Node, dim: usize) -> Result<Formula> {
        node.function().map_or_else(
            || self.expression(node, dim).map(Formula::Expression),
            |function| Ok(Formula::of_function(function)),
        )
    }

    /// The same where only an expression will do.
    pub fn expression(&self, node: &Node, dim: usize) -> Result<Expression> {
        let expression = self.compile(node, dim)?;
        self.prepare_tables(&expression)?;
        refuse_eigenstates(node, &expression)?;
        Ok(expression)
    }

    /// As [`Self::formula`] for a wave function, which may use eigenstates.
    pub fn state(&self, node: &Node, dim: usize) -> Result<Formula> {
        if let Some(function) = node.function() {
            return Ok(Formula::of_function(function));
        }
        let expression = self.compile(node, dim)?;
        self.prepare_tables(&expression)?;
        Ok(Formula::Expression(expression))
    }

    /// As [`Self::expression`], with delta terms.
    pub fn potential(&self, node: &Node, dim: usize) -> Result<Potential> {
        self.doubt_charge(node);
        let text = text_or_infinity(node)?;
        let potential =
            self.scope.compile_potential(&text, dim).map_err(|fault| locate(&fault, self.root, Some(node)))?;
        for expression in potential.deltas.iter().map(|delta| &delta.coefficient).chain([&potential.regular]) {
            refuse_eigenstates(node, expression)?;
            self.prepare_tables(expression)?;
        }
        Ok(potential)
    }

    fn compile(&self, node: &Node, dim: usize) -> Result<Expression> {
        self.doubt_charge(node);
        self.scope.compile(&text(node)?, dim).map_err(|fault| locate(&fault, self.root, Some(node)))
    }

    fn prepare_tables(&self, expression: &Expression) -> Result {
        expression.table_uses().iter().try_for_each(|&usage| self.tables.prepare(usage))
    }

    pub fn constant(&self, node: &Node) -> Result<Complex64> {
        let value = match node.content {
            Content::Number(x) => x.into(),
            _ => {
                let expression = self.compile(node, 3)?;
                if !expression.table_uses().is_empty() {
                    return Err(
                        node.fail("this must be a constant, so it cannot use a table", "write the number itself")
                    );
                }
                expression
                    .constant()
                    .ok_or_else(|| node.fail("this must be a constant", "remove x, y, z and t from it"))?
            }
        };
        if value.is_finite() {
            Ok(value)
        } else {
            Err(node.fail("this is not a finite number", "write one, such as 1.5 or \"2*pi\""))
        }
    }

    pub fn real(&self, node: &Node) -> Result<f64> {
        match self.constant(node)? {
            value if value.im == 0.0 => Ok(value.re),
            value => Err(node.fail(&format!("{value} is not real"), "write a real number")),
        }
    }

    pub fn positive(&self, node: &Node) -> Result<f64> {
        let value = self.real(node)?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(node.fail(&format!("{value} is not positive"), "write a number above 0"))
        }
    }

    pub fn count(&self, node: &Node, range: RangeInclusive<usize>) -> Result<usize> {
        let value = self.real(node)?;
        let (whole, low, high) = (value.round(), *range.start(), *range.end());
        if (value - whole).abs() > 1e-14 * whole.abs() || whole < low as f64 || whole > high as f64 {
            return Err(
                node.fail(&format!("{value} is not allowed"), &format!("write a whole number from {low} to {high}"))
            );
        }
        Ok(whole as usize)
    }

    /// The same, or an expression of a cell's centre and of time, which the solver checks on each cell.
    pub fn count_by_cell(&self, node: &Node, dim: usize, range: RangeInclusive<usize>) -> Result<CellCount> {
        match node.content {
            Content::Object(_) => Ok(CellCount::ByCell(self.on_cells(node, dim)?)),
            Content::Text(_) if self.compile(node, dim)?.constant().is_none() => {
                Ok(CellCount::ByCell(self.on_cells(node, dim)?))
            }
            _ => Ok(CellCount::Same(self.count(node, range)?)),
        }
    }

    /// A formula that decides on cells.
    pub fn on_cells(&self, node: &Node, dim: usize) -> Result<Formula> {
        let formula = self.formula(node, dim)?;
        if formula.expression().into_iter().flat_map(Expression::table_uses).any(|usage| usage.arguments.is_none()) {
            return Err(node.fail(
                "a table's bare name stands for a function on the mesh, which is not made yet",
                "call the table with its coordinates, as in `mask(x, y)`",
            ));
        }
        Ok(formula)
    }

    pub fn reals(&self, node: &Node) -> Result<Vec<f64>> {
        node.items().iter().map(|item| self.real(item)).collect()
    }

    /// One coordinate for each axis.
    pub fn point(&self, node: &Node, dim: usize) -> Result<Vec<f64>> {
        let point = self.reals(node)?;
        if point.len() == dim { Ok(point) } else { Err(wrong_length(node, dim)) }
    }

    /// One count for each axis, or a lone count for all.
    pub fn counts(&self, node: &Node, dim: usize, range: RangeInclusive<usize>) -> Result<Vec<usize>> {
        match &node.content {
            Content::List(items) if items.len() != dim => Err(wrong_length(node, dim)),
            Content::List(items) => items.iter().map(|item| self.count(item, range.clone())).collect(),
            _ => Ok(vec![self.count(node, range)?; dim]),
        }
    }
}

fn refuse_eigenstates(node: &Node, expression: &Expression) -> Result {
    if expression.table_uses().iter().any(|usage| usage.eigenstate().is_some()) {
        let help = "use it in `initial` or `exact`; output.populations projects on the states";
        return Err(node.fail("`eigenstate` cannot be used here", help));
    }
    Ok(())
}

fn wrong_length(node: &Node, dim: usize) -> Error {
    let message = format!("the mesh has {dim} dimension(s), and this has {} number(s)", node.items().len());
    node.fail(&message, "write one number for each axis")
}

fn text(node: &Node) -> Result<String> {
    match &node.content {
        Content::Text(text) => Ok(text.clone()),
        Content::Number(x) if x.is_finite() => Ok(format!("{x:?}")),
        Content::Number(_) => Err(node.fail("this is not finite", "write a finite number")),
        _ => Err(node.wrong_kind("a number, or an expression in quotes")),
    }
}

/// As [`text`], where TOML's `inf` is allowed. It stays infinite even if the problem defines the name `inf`.
fn text_or_infinity(node: &Node) -> Result<String> {
    match node.content {
        Content::Number(f64::INFINITY) => Ok("∞".into()),
        _ => text(node),
    }
}

/// Points at a fault in the value of `user`, or in a definition.
fn locate(fault: &Fault, root: &Node, user: Option<&Node>) -> Error {
    let definition = fault
        .definition
        .as_ref()
        .and_then(|name| ["define", "equation"].iter().find_map(|section| root.get(section)?.get(name)));
    let node = definition.or(user).unwrap_or(root);
    let message = match user.filter(|user| user.key != node.key) {
        Some(user) => format!("{} (used by {})", fault.message, user.key),
        None => fault.message.clone(),
    };
    let word = node.text().ok().and_then(|text| text.get(fault.span.clone()));
    let needs_units = matches!(constants::units(root), Ok(None))
        && constants::in_units(Units::Si).iter().any(|(name, _)| Some(*name) == word);
    let help = if needs_units {
        "to use physical constants, add units = \"SI\", \"atomic\" or \"eV-nm-fs\" to [equation]"
    } else {
        &fault.help
    };
    node.fail_within(&fault.span, &message, help)
}
