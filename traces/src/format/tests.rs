use crate::{Call, Dialect, Gate, Op, ParseError, Reply, Text, Trace, TraceWriter};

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
        ("y = PLUS(a, b);", 5, "`PLUS` is a word-level"),
        ("y = new_int_leaf(7);", 5, "`new_int_leaf(7)` is a word-level"),
        ("y = ite(a, b);", 5, "takes 3 arguments, not 2"),
        ("y = nadn(a, b);", 5, "did you mean `nand`"),
        ("y = not(a)", 6, "expected `;`"),
        ("z = a; free(z);\ny = z;", 6, "or after it is freed"),
        ("y = a; free(y);", 3, "or is freed"),
        ("free(a);", 5, "cannot be freed"),
        ("m = map(a, b); y = not(m);", 5, "`m` is a map"),
        ("y = map(a, b);", 3, "`y` is a map"),
        ("y = rename(a, b);", 5, "`b` is a function, not a map"),
        ("n = not(b); m = map(a, n); y = rename(a, m);", 5, "takes `substitute`"),
        ("y = entails(a, b);", 5, "has no result"),
        ("pick(a);", 5, "needs a name"),
        ("count_models(a); % 2", 5, "from 0 to 1"),
        ("fingerprint(a); % 12", 5, "16 hex digits"),
        ("y = cofactr(a, b);", 5, "did you mean `cofactor`"),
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
    assert!(parse("# bddlab trace format 3\n").unwrap_err().cause.contains("newer"));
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

#[test]
fn every_call_survives_both_writers_and_only_new_ones_need_version_2() {
    for call in Call::all() {
        let mut stream = TraceWriter::new(Vec::new(), "m", ["t0", "b"]).unwrap();
        let takes_map = call.operands().iter().any(|kind| kind.is_map());
        let mut operands = vec![stream.input(0); call.operands().len()];
        if takes_map {
            operands[1] = stream.map(&[(0, stream.input(1))]).unwrap();
        }
        let reply = ["1", "1e-300", "00000000000000ff"]
            .into_iter()
            .filter_map(|text| Reply::parse(call.gives(), text))
            .find(|&reply| reply != Reply::Share(1.0));
        if call.is_question() {
            stream.ask(call, &operands, reply).unwrap();
        } else {
            let result = stream.call(call, &operands).unwrap();
            stream.output(result).unwrap();
        }
        let trace = parse(&String::from_utf8(stream.finish().unwrap()).unwrap()).unwrap();
        let program = trace.compile();
        assert_eq!(program.steps().last().unwrap().op.as_call().unwrap().0, call);
        assert_eq!(program.questions().next().and_then(|question| question.2), reply);
        assert_eq!(parse(&written(&trace)).unwrap().compile(), program);
        assert_eq!(written(&trace).starts_with("# bddlab trace format 1"), call.is_in_version_1());
    }
}

#[test]
fn stated_release_points_decide_when_values_die_and_change_the_checksum() {
    let statements = "t = not(a); u = not(b); v = and(a, b, t); free(t); t = not(u); y = not(t);";
    let trace = parse(&body(&format!("note(cache-size, 7); {statements}"))).unwrap();
    let program = trace.compile();
    let released: Vec<_> = (0..5).map(|step| program.released_after(step).to_vec()).collect();
    assert_eq!(released, [vec![], vec![], vec![], vec![2, 4], vec![]]);

    let again = parse(&written(&trace)).unwrap();
    assert_eq!(again.compile().checksum(), program.checksum());
    assert_eq!(again.notes(), [("cache-size".to_owned(), "7".to_owned())]);
    let earlier = parse(&body(&statements.replace("free(t);", "free(t, v);"))).unwrap();
    assert_ne!(earlier.compile().checksum(), program.checksum());
}

#[test]
fn a_function_enters_as_its_nodes() {
    // b, and then a ? b : ¬b.
    let nodes = [(1, 0, 1), (0, 3, 2)];
    let mut stream = TraceWriter::new(Vec::new(), "m", ["a", "b"]).unwrap();
    for (nodes, root) in [(&nodes[..], 4), (&nodes[..], 5), (&[], 1)] {
        let f = stream.nodes(nodes, root).unwrap();
        stream.output(f).unwrap();
        stream.free(f).unwrap();
    }
    let operations = stream.operations();
    let program = parse(&String::from_utf8(stream.finish().unwrap()).unwrap()).unwrap().compile();
    assert_eq!(program.steps().len() as u64, operations);
    assert_eq!(program.simulate(&[0b1100, 0b1010]), Some(vec![!0b0110, 0b0110, !0]));
}
