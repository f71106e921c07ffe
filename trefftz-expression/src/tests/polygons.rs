//! The built-in `polygon`.

use super::*;

#[test]
fn every_spelling_is_the_same_triangle() {
    let spellings = [
        "[0,0], [1,0], [0,1]",
        "(0,0), (1,0), (0,1)",
        "[[0,0], [1,0], [0,1],]",
        "((0,0), (1,0), (0,1), (0,0))",
        "0,0, (3 - 1)/2,0, (min(0, 1)),1",
    ];
    for corners in spellings {
        for (point, inside) in [([0.2, 0.2], 1.0), ([0.6, 0.6], 0.0), ([-0.1, 0.5], 0.0)] {
            let text = format!("x*polygon({corners})");
            assert_eq!(value(&text, &point), (point[0] * inside).into(), "{text}");
            assert_eq!(gradient(&text, &point), [inside.into(), C::ZERO], "{text}");
        }
    }
}

#[test]
fn crossed_edges_follow_the_even_odd_rule() {
    let corners: Vec<_> = (0..5).map(|k| format!("[cos(4*pi*{k}/5), sin(4*pi*{k}/5)]")).collect();
    let star = format!("polygon({})", corners.join(","));
    assert_eq!([value(&star, &[0.0, 0.01]), value(&star, &[0.8, 0.01])], [C::ZERO, C::ONE]);
    assert_eq!(value("polygon(0,0, 1,1, 1,0, 0,1)", &[0.1, 0.5]), C::ONE);
}

#[test]
fn refusals() {
    let many = format!("polygon({}1,1)", "0,0,1,0,".repeat(5000));
    let deep = "polygon([[".repeat(5000);
    let cases = [
        ("polygon([0,0], [1], [0,1])", "has 1"),
        ("polygon((0,0), (1), (0,1))", "has 1"),
        ("polygon(0,0, 1,0, 0,1, 2)", "has 1"),
        ("polygon([0,0], (1,0,2), [0,1])", "has 3"),
        ("polygon()", "at least 3"),
        ("polygon([0,0], [1,0], [0,0])", "at least 3"),
        ("polygon([0,0], [1,t], [0,1])", "constant"),
        ("polygon([0,0], [1,inf], [0,1])", "finite"),
        ("polygon([0,0], [1,i], [0,1])", "real number"),
        ("polygon([0,0], [0.1,0.3], [0.3,0.9])", "zero area"),
        ("polygon(0,0, 1,0, 1,1, 1,0)", "zero area"),
        ("polygon([0,0], [1,0], [0,1)", "never closed"),
        ("polygon([0,0], [2*[1],0], [0,1])", "unexpected character `[`"),
        ("polygon(0,0, 1,0, 0,1)*[x]", "unexpected character `[`"),
        ("x]", "unexpected character `]`"),
        (&many, "10000 corners"),
        (&deep, "nested"),
    ];
    let scope = scope(&[("shape", "polygon(0,0, 1,0, 0,1)")]).unwrap();
    for (text, cause) in cases {
        let fault = scope.compile(text, 2).unwrap_err();
        assert!(fault.message.contains(cause), "{text}: {fault:?}");
    }
    for text in ["shape", "polygon(0,0, 1,0, 0,1)"] {
        assert!(scope.compile(text, 1).is_err());
    }
}
