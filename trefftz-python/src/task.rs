//! What a job asks of the driver. Each task answers with the JSON that the command would print.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::json;
use trefftz_driver::{
    self as driver, Convergence, EigenOptions, MatrixOptions, Observer, Ranks, Refinement, RunOptions, ScanAxes,
    ScanAxis, Setup, StartMode, Value,
};

use crate::errors::exception;

/// Where the problem comes from.
pub enum Source {
    /// With its settings, as for `--set`.
    File(PathBuf, Vec<String>),
    Value(Value),
}

impl Source {
    fn read(&self, evolves: bool) -> driver::Result<Setup> {
        match (self, evolves) {
            (Self::File(path, settings), true) => Setup::from_file(path, settings),
            (Self::File(path, settings), false) => Setup::stationary_from_file(path, settings),
            (Self::Value(value), true) => Setup::from_value(value, "."),
            (Self::Value(value), false) => Setup::stationary_from_value(value, "."),
        }
    }
}

pub enum Task {
    Run {
        options: RunOptions,
        save_choices: Option<PathBuf>,
    },
    /// It has a source for each run.
    Scan(ScanAxes, RunOptions),
    Eigen(EigenOptions),
    Check,
    Converge {
        refinement: Refinement,
        levels: usize,
    },
    Matrix(MatrixOptions),
    Mesh,
    /// Checks the keys, builds nothing, and gives the dimension.
    Read,
}

impl Task {
    /// `options` has the flags of the subcommand of this `name`.
    pub fn new(name: &str, options: &Bound<'_, PyAny>) -> PyResult<Self> {
        let get = |key: &str| options.get_item(key);
        Ok(match name {
            "run" => Self::Run { options: run_options(options)?, save_choices: get("save_choices")?.extract()? },
            "scan" => {
                let axes: Vec<(String, Vec<String>)> = get("over")?.extract()?;
                let axes = axes.into_iter().map(|(key, values)| ScanAxis::new(&key, values)).collect();
                Self::Scan(ScanAxes::new(axes).map_err(exception)?, run_options(options)?)
            }
            "eigen" => {
                let mut options = EigenOptions::in_memory();
                options.folder = get("out")?.extract()?;
                options.count = get("n")?.extract()?;
                options.near = get("near")?.extract()?;
                options.overwrite = get("overwrite")?.is_truthy()?;
                Self::Eigen(options)
            }
            "check" => Self::Check,
            "converge" => Self::Converge {
                refinement: if get("refine")?.eq("h")? { Refinement::H } else { Refinement::P },
                levels: get("levels")?.extract()?,
            },
            "matrix" => Self::Matrix(MatrixOptions {
                slab: get("slab")?.extract()?,
                matrix: get("matrix")?.extract()?,
                load: get("load")?.extract()?,
            }),
            "mesh" => Self::Mesh,
            "read" => Self::Read,
            _ => return Err(PyValueError::new_err(format!("there is no task {name:?}"))),
        })
    }

    pub fn perform(self, sources: &[Source], observer: &mut dyn Observer) -> driver::Result<String> {
        let ranks = Ranks::alone();
        let setup = sources[0].read(!matches!(self, Self::Eigen(_) | Self::Mesh | Self::Read))?;
        Ok(match self {
            Self::Scan(axes, options) => {
                let runs = driver::scan(&axes, &|run| sources[run].read(true), &options, &ranks, observer)?;
                json!({ "runs": runs }).to_string()
            }
            Self::Run { options, save_choices } => {
                save_choices.iter().try_for_each(|path| setup.check_choices_file(path))?;
                let summary = driver::run(&setup, &options, &ranks, observer)?;
                let achieved = summary.as_ref().and_then(|summary| summary.achieved.as_ref());
                if let Some((path, achieved)) = save_choices.zip(achieved) {
                    setup.save_choices(&achieved.choices, &path)?;
                }
                json!(summary).to_string()
            }
            Self::Eigen(options) => driver::eigen(&setup, &options, observer)?.json(),
            Self::Check => json!(driver::check(&setup, &ranks, observer)?).to_string(),
            Self::Converge { refinement, levels } => {
                let mut study = Convergence::new(setup, refinement, levels)?;
                while study.next_level(&ranks, observer)?.is_some() {}
                study.json()
            }
            Self::Matrix(options) => json!(driver::study_matrix(&setup, &options, &ranks)?).to_string(),
            Self::Mesh => driver::describe_mesh(&setup, 0)?.json(),
            Self::Read => json!({ "dimension": setup.dimension() }).to_string(),
        })
    }
}

fn run_options(given: &Bound<'_, PyAny>) -> PyResult<RunOptions> {
    let mut options = RunOptions::in_memory();
    options.folder = given.get_item("out")?.extract()?;
    if given.get_item("resume")?.is_truthy()? {
        options.mode = StartMode::Resume;
    } else if given.get_item("overwrite")?.is_truthy()? {
        options.mode = StartMode::Overwrite;
    }
    Ok(options)
}
