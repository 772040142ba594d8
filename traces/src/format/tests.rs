use crate::{Dialect, Gate, Op, ParseError, Text, Trace};

const EVERYTHING: &str = include_str!("../../tests/inputs/everything.trace");

fn parse(text: &str) -> Result<Trace, ParseError> {
    Trace::parse(&Text::new("t", text), None)
}

fn body(statements: &str) -> String {
    format!("MODULE m\nINPUT a, b;\nOUTPUT y;\nSTRUCTURE\n{statements}\nENDMODULE\n")
}

fn written(trace: &Trace) -> String {
    let mut bytes = Vec::new();
    trace.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_statement_survives_writing_and_reading() {
    let first = parse(EVERYTHING).unwrap();
    let second = parse(&written(&first)).unwrap();
    assert_eq!(first.statements(), second.statements());
    assert_eq!(first.compile(), second.compile());
}

#[test]
fn the_dialect_is_recognised_and_can_be_forced() {
    let note = "trace_verbose_print(\"we have changed the role of arguments\");";
    let first_op = |text: &str, dialect| {
        Trace::parse(&Text::new("t", body(text)), dialect).unwrap().compile().steps()[0].op.clone()
    };
    let noted = format!("{note} y = exists(a, b);");
    assert_eq!(first_op("y = exists(a, b);", None), Op::Exists(0, 1));
    assert_eq!(first_op("y = exists(a, b);", Some(Dialect::Biddy)), Op::Exists(1, 0));
    assert_eq!(first_op(&noted, None), Op::Exists(1, 0));
    assert_eq!(first_op(&noted, Some(Dialect::Yang)), Op::Exists(0, 1));
    let biddys = parse(&body(&noted)).unwrap();
    assert_eq!(parse(&written(&biddys)).unwrap().compile(), biddys.compile());
}

#[test]
fn faults_name_their_line_and_cause() {
    for (statements, line, cause) in [
        ("y = and(a, c);", 5, "`c` is used before"),
        ("y = a;\ny = b;", 6, "defined twice"),
        ("y = plus(a, b);", 5, "`plus` is a word-level"),
        ("y = new_int_leaf(7);", 5, "`new_int_leaf(7)` is a word-level"),
        ("y = ite(a, b);", 5, "takes 3 arguments, not 2"),
        ("y = nadn(a, b);", 5, "did you mean `nand`"),
        ("y = not(a)", 6, "expected `;`"),
        ("z = a;", 3, "never defined"),
        ("y = vars_curr_to_next(a);", 5, "state variables"),
        (
            "m = register_vars_to_fns_map(a, b);\nfree_vars_to_fns_map(m);\ny = compose(a, m);",
            7,
            "not a registered",
        ),
    ] {
        let error = parse(&body(statements)).unwrap_err();
        assert!(error.line == Some(line) && error.to_string().contains(cause), "{error}");
    }
    assert!(
        parse("MODULE m INPUT a; OUTPUT a; STRUCTURE").unwrap_err().cause.contains("ends here")
    );
    assert!(parse("# bddlab trace format 2\n").unwrap_err().cause.contains("newer"));
}

#[test]
fn unsafe_names_are_changed_without_collisions() {
    let mut trace = Trace::new("a b");
    let inputs = ["x[0]", "x_0", "x.0", "and", "", "t4"].map(|name| trace.input(name));
    let all = trace.gate("x_0", Gate::And, &inputs);
    trace.output(all);
    assert_eq!(trace.file_names(), ["x_0_2", "x_0", "x_0_3", "and_", "t4_2", "t4", "x_0_4"]);
    assert_eq!(parse(&written(&trace)).unwrap().compile(), trace.compile());
}
