//! Decides whether a unit in a table's header is converted, left to the user, or warned of.

use trefftz_runtime::Units;

use super::constants;
use super::doubts::Doubts;
use super::header_unit::{Kind, Stated};
use crate::input::{Content, Node};
use crate::table::quote;

/// How far a conversion by hand may be rounded.
const ROUNDING: f64 = 0.01;

/// The coordinates or the values of a table.
pub struct Target {
    /// The key that scales them.
    pub key: &'static str,
    /// The modulus of its value.
    pub given: f64,
    /// What they must be. `None` if they pass through a formula, which may convert them itself.
    pub kind: Option<Kind>,
}

pub struct Conversion<'a> {
    /// The table's.
    pub keys: &'a Node,
    pub units: Option<Units>,
    pub doubts: &'a Doubts,
}

impl Conversion<'_> {
    /// What multiplies the numbers of `target`, besides its key.
    pub fn scale(&self, stated: &Stated, target: &Target) -> f64 {
        if !stated.mentions.is_empty() {
            self.doubt_mentions(stated, target);
            return 1.0;
        }
        self.decide(stated, target).unwrap_or_else(|doubt| {
            self.doubts.add(self.keys, &format!("the table's header gives the unit {}, {doubt}", quote(&stated.text)));
            1.0
        })
    }

    /// Warns of a word above the rows that could be the unit of `target`, and is not the problem's.
    fn doubt_mentions(&self, stated: &Stated, target: &Target) {
        let key = target.key;
        let fits = |kind| target.kind.map_or((kind == Kind::Energy) == (key == "factor"), |wanted| wanted == kind);
        let mut foreign = stated.mentions.iter().filter(|(_, unit)| {
            fits(unit.kind) && self.units.is_none_or(|units| (unit.value(units) - 1.0).abs() >= 1e-12)
        });
        let (None, Some((word, unit))) = (self.keys.get(key), foreign.next()) else { return };
        let first = if self.units.is_none() { "`units` in [equation] and " } else { "" };
        let message = format!(
            "the text above the table's rows mentions {}, but nothing is converted from it; \
             set {first}`{key} = \"{}\"` if that is the column's unit, or `{key} = 1` to keep the numbers",
            quote(word),
            unit.formula()
        );
        self.doubts.add(self.keys, &message);
    }

    /// The scale, or why the numbers stay as they are although that may be wrong.
    fn decide(&self, stated: &Stated, target: &Target) -> Result<f64, String> {
        let key = target.key;
        let by_hand = self.keys.get(key);
        let fitting = stated.known.filter(|unit| target.kind.is_none_or(|kind| kind == unit.kind));
        let (Some(units), Some(unit)) = (self.units, fitting) else {
            let is_own = self.units.is_none_or(|units| units == Units::Atomic) || target.kind == Some(Kind::Amplitude);
            if by_hand.is_some() || stated.is_au() && is_own {
                return Ok(1.0);
            }
            return Err(match fitting {
                Some(_) => format!(
                    "but the problem names no units, so nothing is converted; \
                     set `units` in [equation], or `{key} = 1` if the problem is in that unit"
                ),
                None => format!(
                    "which is not known for this column, so nothing is converted; \
                     set `{key}` to its value in the problem's units, or to 1 to keep the numbers"
                ),
            });
        };

        let value = unit.value(units);
        if (value - 1.0).abs() < 1e-12 {
            return Ok(1.0);
        }
        let formula = unit.formula();
        match by_hand {
            None if target.kind.is_some() => Ok(value),
            None => Err(format!(
                "which is not converted, as a formula may do so; \
                 set `{key} = \"{formula}\"` to convert it, or `{key} = 1` if the formula does"
            )),
            Some(Node { content: Content::Number(1.0), .. }) => Ok(1.0),
            Some(node) if names_constant(node, units) || (target.given / value - 1.0).abs() < ROUNDING => Ok(1.0),
            Some(_) => Err(format!(
                "but `{key}` takes the place of its conversion; write `{key}` as a multiple of `{formula}`"
            )),
        }
    }
}

/// Whether the value of `node` is written with a physical constant.
fn names_constant(node: &Node, units: Units) -> bool {
    let constants = constants::in_units(units);
    let mut words = node.text().unwrap_or_default().split(|c: char| !c.is_alphanumeric() && c != '_');
    words.any(|word| constants.iter().any(|(name, _)| *name == word))
}
