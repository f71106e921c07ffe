//! What may be sharp in a single operation g(u), and on what scale of u.

use crate::graph::{Graph, Id, Subexpression};
use crate::operation::{Binary, Operation, RealBinary, Unary};
use crate::rectangle::Rectangle;
use crate::switch::{Switch, Thresholds};
use crate::table::TableUse;

/// The exponential of minus this is lost in rounding.
const NEGLIGIBLE: f64 = 40.0;
/// The exponential of this overflows.
const OVERFLOW: f64 = 710.0;
/// A power from this one up makes pulses of a wave, as in `cos(t)^1000`.
const HIGH_POWER: f64 = 100.0;

/// How a smooth function g depends on its argument u.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    Exponential,
    /// It oscillates alike for all u.
    Wave,
    /// It oscillates, most strongly near zero.
    FadingWave,
    /// It changes near zero, and settles exponentially.
    Transition,
    /// It changes near zero, and settles as a power.
    SlowTransition,
    /// It has a pole or a branch point at zero, and no scale but |u|.
    Singular,
}

/// How a function behaves on a range of its argument.
pub struct Response {
    /// The change of u over which g changes by about its own size.
    pub scale: f64,
    /// About the logarithm of how much shows of the feature. It is greatest at the peak.
    pub prominence: f64,
}

impl Profile {
    /// None if g is flat to rounding.
    pub fn response(self, u: Rectangle) -> Option<Response> {
        let distance = u.re.abs().low;
        // In the tail of a Gaussian, |∂u| grows as √|u|. A scale that does so too judges the tail as it does the peak.
        let tail =
            || (distance < NEGLIGIBLE).then(|| Response { scale: (1.0 + distance).sqrt(), prominence: -distance });
        match self {
            Self::Exponential if u.re.low > 0.0 => {
                (distance < OVERFLOW).then_some(Response { scale: 1.0, prominence: -distance })
            }
            Self::Exponential | Self::Transition => tail(),
            Self::Wave => Some(Response { scale: 1.0, prominence: 0.0 }),
            Self::FadingWave => Some(Response { scale: 1.0, prominence: -distance.ln_1p() }),
            Self::SlowTransition => Some(Response { scale: distance.max(1.0), prominence: -distance.ln_1p() }),
            Self::Singular => {
                let scale = u.modulus().low;
                scale.is_finite().then(|| Response { scale, prominence: -scale.ln().max(-1e4) })
            }
        }
    }
}

/// Each names its arguments, as nodes of a graph or as steps of a survey.
#[derive(Clone, Debug)]
pub enum Feature {
    Smooth(Profile, Id),
    Switch(Thresholds, Id),
    Table(TableUse, [Id; 3]),
}

impl Feature {
    /// Those of the operation of node `id`. Their arguments are added to the graph.
    pub fn all_of(graph: &mut Graph, id: Id) -> Vec<Self> {
        use Unary::*;
        let Subexpression::Apply(operation) = graph[id].subexpression else { return Vec::new() };
        let mut features = match operation {
            Operation::Unary(function, a) => {
                let profile = match function {
                    Exp => Some(Profile::Exponential),
                    Sin | Cos | Tan => Some(Profile::Wave),
                    Sinc | SincSlope | BesselJ(_) => Some(Profile::FadingWave),
                    Sinh | Cosh | Tanh | Sech | Erf | Erfc => Some(Profile::Transition),
                    Atan | Asinh => Some(Profile::SlowTransition),
                    Log | Log10 | Log2 | Sqrt | Cbrt => Some(Profile::Singular),
                    Abs | Sign | Arg if graph.is_complex(a) => Some(Profile::Singular),
                    _ => None,
                };
                Vec::from_iter(profile.map(|profile| Self::Smooth(profile, a)))
            }
            Operation::Binary(Binary::Div, _, b) => vec![Self::Smooth(Profile::Singular, b)],
            Operation::Binary(Binary::Pow, a, b) => match graph.real_value(b) {
                Some(n) if n >= HIGH_POWER && has_function(graph, a) => {
                    let size = graph.unary(Abs, a);
                    let log = graph.unary(Log, size);
                    vec![Self::Smooth(Profile::Exponential, graph.mul(b, log))]
                }
                Some(n) if n >= 0.0 && n.fract() == 0.0 => Vec::new(),
                Some(n) if n.abs() <= 2.0 => vec![Self::Smooth(Profile::Singular, a)],
                _ => {
                    let log = graph.unary(Log, a);
                    vec![Self::Smooth(Profile::Singular, a), Self::Smooth(Profile::Exponential, graph.mul(b, log))]
                }
            },
            Operation::Binary(Binary::Real(RealBinary::Hypot | RealBinary::Atan2 | RealBinary::Phase), a, b) => {
                vec![Self::Smooth(Profile::Singular, graph.real_binary(RealBinary::Hypot, a, b))]
            }
            Operation::Lookup(lookup, arguments) => vec![Self::Table(lookup.table, arguments)],
            _ => Vec::new(),
        };
        if let Some(switch) = Switch::of(graph, id).filter(|switch| graph[switch.function].in_space) {
            features.push(Self::Switch(switch.thresholds, switch.function));
        }
        features.retain_mut(|feature| feature.arguments().iter().any(|&a| graph[a].in_space || graph[a].in_time));
        features
    }

    pub fn arguments(&mut self) -> &mut [Id] {
        match self {
            Self::Smooth(_, argument) | Self::Switch(_, argument) => std::slice::from_mut(argument),
            Self::Table(_, arguments) => arguments,
        }
    }
}

fn has_function(graph: &Graph, id: Id) -> bool {
    graph
        .needed(&[id])
        .into_iter()
        .any(|id| matches!(graph[id].subexpression, Subexpression::Apply(Operation::Unary(..))))
}
