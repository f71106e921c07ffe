//! Text tables as programs and spreadsheets save them.

use super::super::Column;
use super::*;

#[test]
fn layouts_give_the_same_table() {
    for text in [
        "-1,0.5\n1,2.5",
        "x,V\r\n1, 2.5\r\n-1, 0.5\r\n",
        "\u{feff}x;V;;\n;;;\n-1;0,5;;\n\n1,0;2,5;;\n",
        "sep=|\nx|V\n-1|0.5\n1|2.5",
        "\"x\",\"V, eV\"\n\"-1\",\"0,5\"\n\"1\",\"2,5\"",
        "A well, measured in 2024\n\nx\tV\nnm\teV\n−1\t0,5\n1\t2,5",
        "# x V\n  -1.0D0   5.0D-1 # left\n# middle\n   1.0+000  .25d+01\n",
        "x (nm)  V (eV)\n-1,0 0,5\n1,0 2,5",
        ",x,V\n0,-1,0.5\n7,1,2.5",
        ",0,1\n0,-1,0.5\n1,1,2.5",
        "0,1\n-1.0,0.5\n1.0,2.5",
        ",V\n-1.0,0.5\n1.0,2.5",
        ",V\n0,0.5\n1,2.5",
        ",,\n,x,V\n,-1,0.5\n,1,2.5",
        "V\n0.5\n1.5\n2.5",
        "V,x\n0.5,-1\n2.5,1",
        "x,V\n-,-\n-1,0.5\n1,2.5",
        "V\r\r\n0.5\r\r\n2.5\r\r\n",
        "V;\n0,5;\n2,5;",
        "x,V # in nm, eV\n-1,0.5# left\n1,2.5,# right, at last",
        "\"# a well, measured\",\nx,V(x,0)\n\"-1\" , \"0.5\" # left\n#0,7\n1,2.5",
        "\"A title\nx,V\n-1,0.5\n1,2.5",
        "x,\"V\nof the well\"\n-1,0.5\n1,2.5",
    ] {
        let table = Table::parse("table", text.as_bytes(), &options(1)).unwrap_or_else(|e| panic!("{text}: {e}"));
        assert_eq!(at(&table, &[0.5]), 2.0.into(), "{text}");
    }
}

#[test]
fn complex_numbers_are_read_in_every_spelling() {
    for cell in ["(2-1j)", "2-i", "2 - 1i", "(2.0e+00+-1.0e+00j)", "(2.0,-1.0)", "20E-1−1e-0J", "2.0 - 1.0im", "2,-1"]
    {
        close(at(&parse(format!("-1,{cell}\n1,{cell}"), &options(1)), &[0.0]), Complex64::new(2.0, -1.0));
    }
    close(at(&parse("1 + 2i\n3 + 4i", &options(1)), &[0.0]), Complex64::new(2.0, 3.0));
    close(at(&parse("x,Re(psi),Im(psi)\n-1,1,2\n1,3,4", &options(1)), &[0.0]), Complex64::new(2.0, 3.0));
    let savetxt = include_bytes!("data/savetxt.txt");
    close(at(&parse(savetxt, &options(1)), &[0.3]), Complex64::new(0.09, -0.6));
}

#[test]
fn columns_are_chosen_by_name_or_number() {
    let choose = |columns: &[Column]| Options { columns: Some(columns.to_vec()), ..options(1) };
    let name = |name: &str| Column::Name(name.into());
    for text in ["id,V (eV),X,note\na,1,-1,left\nb,3,1,\n", "# id, V, x, W\n7 1 -1 nan\n8 3 1 0"] {
        close(at(&parse(text, &choose(&[name("x"), name("V")])), &[0.5]), 2.5);
        close(at(&parse(text, &choose(&[Column::Number(3), Column::Number(2)])), &[0.5]), 2.5);
        close(at(&parse(text, &choose(&[name("V")])), &[0.5]), 2.5);
        refused(text, &choose(&[name("x"), name("U")]), "no column `U`");
        refused(text, &choose(&[Column::Number(0)]), "no column 0");
    }
}

#[test]
fn no_label_hides_or_shifts_a_row() {
    let names = ["x", "V \"a\""].map(|name| Column::Name(name.into()));
    let options = Options { columns: Some(names.into()), interpolation: Interpolation::Linear, ..options(1) };
    let labels = [
        "\"#5 again\"",
        "run #5",
        "run # 5",
        "\"two\nlines, 3, 4\"",
        "\"a\n# b\n\nc\"",
        "\"say \"\"1,2\"\", twice\"",
        "\"a;1;2;b\"",
        "left (open",
        "closed)",
        "f(a,b)",
        "5\" pipe",
        "\"\"",
    ];
    for separator in [",", ";", "\t"] {
        for label in labels {
            let rows = [
                ["Sample #", "x", "\"V \"\"a\"\"\"", "# of notes"],
                [label, "-1", "0", "a"],
                [label, "0", "7", label],
                ["b", "1", "0", label],
            ];
            let text = rows.map(|row| row.join(separator)).join("\r\n");
            let table = Table::parse("table", text.as_bytes(), &options).unwrap_or_else(|e| panic!("{text}: {e}"));
            assert_eq!(at(&table, &[-0.5]), 3.5.into(), "{text}");
        }
    }
    let header = "a,x,\"V \"\"a\"\"\",b\n";
    close(at(&parse(format!("{header}a,-1,0,b\n(a,0,7,b)\na,1,0,b"), &options), &[0.0]), 7.0);
    refused(format!("{header}\"a\nb\",-1,0,c\na,1,oops,b"), &options, "line 4: `oops`");
}

#[test]
fn ambiguous_and_broken_tables_are_refused_with_the_line() {
    for (text, cause) in [
        ("", "no line of numbers"),
        ("x,V\n1,2", "line 2 is the only row"),
        ("-1,1,2,3\n1,1,2,3", "line 1: there are 4 columns"),
        ("x,V1,V2\n-1,1,2\n1,1,2", "`columns"),
        ("i,x,V\n0,-1,-1\n1,1,1", "`columns"),
        ("x\n-1\n1", "`columns"),
        ("x,V\n-1,\n1,", "line 2: column 2 is empty"),
        ("V\nn/a\n1\n2", "line 2: `n/a`"),
        ("V\nabout 3\n1\n2", "line 2: `about 3`"),
        ("re,im\n-1,-1\n1,1", "`columns"),
        ("0,-1,5\n1,1,5", "count the rows"),
        ("x;V\n-1;1,234\n1;500", "line 2: the `,` in `1,234`"),
        ("x;V\n-1;1.234\n1;500", "line 2: the `.` in `1.234`"),
        ("x;V\n-1;1.234\n1;0,5", "line 3: `0,5`"),
        ("x,V\n-1,\"1,234.5\"\n1,2", "line 2: `1,234.5`"),
        ("x,V\n-1,1,234.5\n1,2,234.5", "line 1: `x,V`"),
        ("-1,5\n1,1,234.5", "line 2 fills 3"),
        ("-1,5\n0,\n1,5", "line 2 fills 1"),
        ("-1,5\n,5\n1,5", "line 2: column 1 is empty"),
        ("-1,5\n0,nan\n1,5", "line 2: `nan` in column 2 is not finite"),
        ("-1,5\n0,(5)\n1,5", "line 2: `(5)`"),
        ("-1.O,5\n-1,5\n1,5", "line 1"),
        ("1.O\n2\n3", "line 1"),
        ("1\n#N/A\n2", "line 2: `#N/A`"),
        ("V\n1\n\"\"\n2", "line 4: the blank line"),
        ("0\n0.5\n1.5", "pandas"),
        ("-1,5\n1,5\n0,5", "line 3: the coordinate 0.0 after 1.0"),
        ("-1,5\n1,5\n1,6\n1,7", "line 4: the coordinate 1.0 occurs a third time"),
        ("-1+i,5\n1,5", "line 1: x is complex"),
    ] {
        refused(text, &options(1), cause);
    }
    refused("-1,5\n1,5", &options(2), "the mesh is 2D");
}

#[test]
fn damage_never_panics() {
    for text in [",x,V\n0,-1,(1+2j)\n1,0,2e-1\n2,1,3", "# a\n\"x\";V\n-1;0,5\n0;1\n0;2\n1;3", "0 1\n1 2\n2 3"] {
        survives_damage(text.as_bytes(), &Options { outside: Some(0.0), ..options(1) });
        survives_damage(text.as_bytes(), &Options { outside: Some(0.0), endpoint: false, ..options(1) });
    }
}
