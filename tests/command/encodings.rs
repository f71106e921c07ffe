//! Files as editors save them and as people paste them.

use crate::support::*;

#[test]
fn every_spelling_gives_the_same_answer() {
    let wanted = Bench::new(PACKET).run(&[]).number("l2_error");
    let marked = format!("\u{feff}{}", PACKET.replace('\n', "\r\n"));
    let spellings: [Vec<u8>; 9] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        PACKET.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [b"# Schr\xf6dinger\n", PACKET.as_bytes()].concat(),
        PACKET.replace('-', "−").replace("pi", "π").replace(" = ", "\u{a0}= ").into(),
        PACKET.replace("20", "2e1").replace("[24]", "24.0").replace("[[-8, 8]]", "[-8.0, \"2^3\"]").into(),
        PACKET.replace("s = 0.7", "σ = 0.7").replace("s^2", "σ²").into(),
        (PACKET.replace("p = 5", "p = 5\nspace = \"Trefftz\"\npenalty = “AUTO”") + "[boundary.default]\ndirichlet = 0")
            .into(),
    ];
    for (k, spelling) in spellings.into_iter().enumerate() {
        assert_eq!(Bench::new(spelling).run(&[]).number("l2_error"), wanted, "spelling {k}");
    }
}

#[test]
fn set_overrides_numbers_lists_words_and_expressions() {
    let reply = Bench::new(PACKET).run_with(&[
        "mesh.box=[[0, π]]",
        "mesh.cells=4",
        "time.end=1/4",
        "method.penalty=paper",
        "equation.exact=cos(x)*exp(-i*t/2)",
        "boundary.default.dirichlet=exact",
    ]);
    assert_near(reply.number("norm"), std::f64::consts::FRAC_PI_2.sqrt(), 1e-9);
    assert_eq!(reply.number("dofs"), 4.0 * 11.0 * 20.0);
}
