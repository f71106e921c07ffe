//! The names that expressions may use: built-in ones, given constants, tables, and definitions in any order.

use std::collections::HashMap;
use std::f64::consts::{E, PI};
use std::sync::Arc;

use num_complex::Complex64;

use crate::compiled::Expression;
use crate::fault::Fault;
use crate::graph::Graph;
use crate::lower::{AXES, Binding, Names, lower};
use crate::parser::{Term, Terms, parse};
use crate::potential::Potential;
use crate::sum::Sum;
use crate::table::{Lookup, TableUse, Tables};
use crate::{builtin, lexer};

const RESERVED: [&str; 11] = ["x", "y", "z", "t", "i", "pi", "π", "and", "or", "not", "if"];

/// Checked definitions, against which expressions are compiled.
#[derive(Clone, Debug)]
pub struct Scope {
    graph: Graph,
    names: Names,
}

impl Scope {
    /// Checks all `definitions`, used or not. They are pairs of a name and a text, come in any order, and may use
    /// `x`, `y`, `z`, `t` and each other. They shadow `constants` of the same name.
    pub fn new(definitions: &[(String, String)], constants: &[(&str, f64)]) -> Result<Self, Fault> {
        Self::with_tables(definitions, constants, &[])
    }

    /// As [`Self::new`], with the names of `tables`. They are NaN until [`Self::set_tables`] gives them values.
    pub fn with_tables(
        definitions: &[(String, String)],
        constants: &[(&str, f64)],
        tables: &[&str],
    ) -> Result<Self, Fault> {
        let mut positions = HashMap::new();
        let mut parsed = Vec::new();
        for (position, (name, text)) in definitions.iter().enumerate() {
            let repeated = positions.insert(name.as_str(), position).is_some();
            parsed.push(check_name(name, text, repeated).and_then(|()| parse(text)).map_err(|f| f.within(name))?);
        }

        let Self { mut graph, mut names } = Self::predefined(constants);
        for (table, &name) in tables.iter().enumerate() {
            check_table_name(name, positions.contains_key(name)).map_err(|f| f.within(name))?;
            let point = [0, 1, 2].map(|axis| graph.axis(axis));
            let id = graph.lookup(Lookup { table: TableUse { table, arguments: None }, slope: None }, point);
            names.insert(name.to_owned(), Binding { sum: Sum::plain(id), dim: 1, table: Some(table) });
        }
        // Every name is entered at once, so that a misspelling is compared with them all. The order of lowering
        // replaces each placeholder before it is read.
        let placeholder = Binding { sum: Sum::number(&mut graph, f64::NAN), dim: 0, table: None };
        names.extend(definitions.iter().map(|(name, _)| (name.clone(), placeholder.clone())));
        for position in order(definitions, &parsed, &positions)? {
            let (name, text) = &definitions[position];
            let binding = lower(&mut graph, &names, text, &parsed[position], AXES.len()).map_err(|f| f.within(name))?;
            names.insert(name.clone(), binding);
        }
        Ok(Self { graph, names })
    }

    /// Gives the tables their values, in the expressions that are compiled from now on.
    pub fn set_tables(&mut self, tables: Arc<dyn Tables>) {
        self.graph.tables = Some(tables);
    }

    /// Compiles `text` as a function of `t` and the first `dim` of `x`, `y` and `z`.
    pub fn compile(&self, text: &str, dim: usize) -> Result<Expression, Fault> {
        let (graph, sum) = self.lower(text, dim)?;
        if let Some(span) = sum.delta_span() {
            let help = "use a narrow Gaussian here; to multiply by a value named delta, write `delta*(...)`";
            return Err(Fault::new("`delta(...)` can be used only in the potential", help, span));
        }
        Ok(Expression::new(Arc::new(graph), sum.regular, dim))
    }

    /// As [`Self::compile`], for a text that may have delta terms.
    pub fn compile_potential(&self, text: &str, dim: usize) -> Result<Potential, Fault> {
        let (graph, sum) = self.lower(text, dim)?;
        Potential::new(graph, sum, dim)
    }

    fn lower(&self, text: &str, dim: usize) -> Result<(Graph, Sum), Fault> {
        let terms = parse(text)?;
        let mut graph = self.graph.clone();
        let sum = lower(&mut graph, &self.names, text, &terms, dim)?.sum;
        Ok((graph, sum))
    }

    fn predefined(constants: &[(&str, f64)]) -> Self {
        let (mut graph, mut names) = (Graph::default(), Names::new());
        names.insert("inf".to_owned(), Binding { sum: Sum::number(&mut graph, f64::INFINITY), dim: 0, table: None });
        let mut bind =
            |name: &str, id, dim| names.insert(name.to_owned(), Binding { sum: Sum::plain(id), dim, table: None });
        for &(name, value) in [("e", E)].iter().chain(constants).chain(&[("pi", PI), ("π", PI)]) {
            bind(name, graph.constant(value), 0);
        }
        bind("i", graph.constant(Complex64::I), 0);
        bind("t", graph.time(), 0);
        for (axis, name) in AXES.into_iter().enumerate() {
            bind(name, graph.axis(axis), axis + 1);
        }
        Self { graph, names }
    }
}

fn check_name(name: &str, text: &str, repeated: bool) -> Result<(), Fault> {
    let (problem, help) = if !lexer::is_name(name) {
        ("is not a valid name", "a name is a letter or `_`, then letters, digits and `_`".to_owned())
    } else if RESERVED.contains(&name) {
        ("is built in and cannot be defined", format!("choose another name, such as `{name}0`"))
    } else if repeated {
        ("is defined twice", "remove one of the definitions".to_owned())
    } else {
        return Ok(());
    };
    Err(Fault::new(format!("`{name}` {problem}"), help, 0..text.len()))
}

fn check_table_name(name: &str, repeated: bool) -> Result<(), Fault> {
    check_name(name, "", repeated)?;
    if builtin::find(name).is_none() {
        return Ok(());
    }
    let message = format!("`{name}` is a function, so it cannot name a table");
    Err(Fault::new(message, format!("choose another name, such as `{name}_table`"), 0..0))
}

/// The positions of the definitions, each after those that it uses.
fn order(
    definitions: &[(String, String)],
    parsed: &[Terms],
    positions: &HashMap<&str, usize>,
) -> Result<Vec<usize>, Fault> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Pending,
        OnPath,
        Done,
    }
    let mut visits = vec![Visit::Pending; parsed.len()];
    let mut unread: Vec<_> = parsed.iter().map(|terms| terms.iter()).collect();
    let mut order = Vec::new();
    for start in 0..parsed.len() {
        let mut path = Vec::from_iter((visits[start] == Visit::Pending).then_some(start));
        while let Some(&current) = path.last() {
            visits[current] = Visit::OnPath;
            let Some((term, span)) = unread[current].next() else {
                visits[current] = Visit::Done;
                order.extend(path.pop());
                continue;
            };
            let Term::Name(name) = term else { continue };
            match positions.get(name).map(|&used| (used, visits[used])) {
                Some((used, Visit::Pending)) => path.push(used),
                Some((used, Visit::OnPath)) => {
                    let cycle = path.iter().skip_while(|&&position| position != used).chain([&used]);
                    let cycle: Vec<&str> = cycle.map(|&position| definitions[position].0.as_str()).collect();
                    let message = format!("circular definition: {}", cycle.join(" → "));
                    let help = "a definition cannot use itself, directly or through others";
                    return Err(Fault::new(message, help, span.clone()).within(&definitions[current].0));
                }
                _ => {}
            }
        }
    }
    Ok(order)
}
