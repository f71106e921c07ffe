//! Keeps the expansions in this crate's `generated/` up to date.

use std::path::Path;
use std::{env, fs};

use quote::quote;

use crate::expand;
use crate::parse::Input;

const REGENERATE: &str = "TREFFTZ_REGENERATE=1 cargo test -p trefftz-macros";

const SAMPLES: [(&str, &str); 8] = [
    ("d1_p2.rs", "name = pub Line, d = 1, p = 2"),
    ("d2_p3.rs", "name = pub Plane, d = 2, p = 3"),
    ("d3_p1.rs", "name = pub Space, d = 3, p = 1"),
    ("d2_p2_legendre.rs", "name = pub Legendre, d = 2, p = 2, seed = legendre"),
    ("d1_p3_chebyshev_heat.rs", "name = pub Heat, d = 1, p = 3, seed = chebyshev, equation = heat"),
    ("d2_degree3_wave.rs", "name = pub Wave, d = 2, degree = 3, operator = dt^2 - 9/4*laplace"),
    ("d3_degree2_laplace.rs", "name = pub Harmonic, d = 3, degree = 2, equation = laplace"),
    ("d1_degree3_drift.rs", "name = pub Drift, d = 1, degree = 3, operator = i*dt + i*dx + laplace/2"),
];

/// The expansion, formatted, with the kernel's comments kept.
fn readable(arguments: &str) -> String {
    let input: Input = syn::parse_str(arguments).unwrap();
    let parts = expand::parts(&input).unwrap();
    let outline = expand::wrap(&input, &parts, &quote!(kernel!();));
    let outline = prettyplease::unparse(&syn::parse2(outline).unwrap());
    let kernel: String =
        parts.kernel.lines().map(|line| format!("\n        {line}").trim_end_matches(' ').to_owned()).collect();
    let expansion = outline.replace("        kernel!();", &kernel);
    format!("// The expansion of `trefftz_basis!({arguments})`.\n// Regenerate with `{REGENERATE}`.\n\n{expansion}")
}

#[test]
fn generated_examples_are_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("generated");
    for (file, arguments) in SAMPLES {
        let (path, expected) = (folder.join(file), readable(arguments));
        if env::var_os("TREFFTZ_REGENERATE").is_some() {
            fs::create_dir_all(&folder).unwrap();
            fs::write(&path, &expected).unwrap();
        }
        let found = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
        assert!(found == expected, "{file} is stale: run `{REGENERATE}`");
    }
}
