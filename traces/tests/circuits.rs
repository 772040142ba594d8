//! Every reader on good, oddly saved and faulty files.

use bddlab_traces::{Circuit, Input, ParseError, Source};

const ADDERS: [(&str, &str); 5] = [
    ("adder.bench", include_str!("inputs/adder.bench")),
    ("adder.isc", include_str!("inputs/adder.isc")),
    ("adder.blif", include_str!("inputs/adder.blif")),
    ("adder.v", include_str!("inputs/adder.v")),
    ("adder.aag", include_str!("inputs/adder.aag")),
];
const BINARY_AND: &[u8] = include_bytes!("inputs/and.aig");
const REGISTERS: &str = include_str!("inputs/registers.v");

fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Source, ParseError> {
    Source::read(Input::new(name, bytes)?, None)
}

fn circuit(text: &str) -> Circuit {
    match read("circuit", text).unwrap() {
        Source::Circuit(circuit) => circuit,
        Source::Trace(_) => panic!("not a circuit"),
    }
}

/// Each output's truth table. The first input changes fastest.
fn tables(source: Source) -> Vec<u64> {
    let program = source.into_trace().compile();
    let column = |input: u32| (0..64_u64).map(|row| (row >> input & 1) << row).sum();
    let inputs: Vec<u64> = (0..program.inputs()).map(column).collect();
    let mask = u64::MAX >> (64 - (1 << program.inputs()));
    program.simulate(&inputs).unwrap().into_iter().map(|table| table & mask).collect()
}

#[test]
fn every_format_gives_the_same_adder_however_it_was_saved_or_named() {
    for (name, text) in ADDERS {
        let mut ways = vec![
            text.to_owned(),
            format!("\u{feff}{}", text.replace('\n', "\r\n")),
            text.replace(' ', "\t"),
            text.trim_end().replace('\n', " \n\n").replace("\\ \n\n", "\\\n"),
        ];
        if !name.ends_with(".v") && !name.ends_with(".aag") {
            ways.extend([text.to_uppercase(), text.to_lowercase()]);
        }
        for (way, name) in ways.iter().flat_map(|way| [(way, name), (way, "wrong.trace")]) {
            assert_eq!(tables(read(name, way.as_bytes()).unwrap()), [0x96, 0xe8], "{way}");
        }
    }
    assert_eq!(tables(read("and.aig", BINARY_AND).unwrap()), [0x8]);
}

#[test]
fn verilog_expressions_follow_the_rules_for_widths() {
    type Value = fn(u64, u64) -> u64;
    let cases: [(&str, Value); 12] = [
        ("a + b", |a, b| a + b),
        ("a - b", |a, b| a.wrapping_sub(b)),
        ("a * b", |a, b| a * b),
        ("~a ^ b", |a, b| !a ^ b),
        ("{a + b} >> 1", |a, b| ((a + b) & 7) >> 1),
        ("(a + b) >> 1", |a, b| (a + b) >> 1),
        ("a << b", |a, b| a << b),
        ("{a < b, a >= b, a == b, a > 2}", |a, b| {
            [a < b, a >= b, a == b, a > 2].iter().fold(0, |w, &x| 2 * w + u64::from(x))
        }),
        ("a && !b || ^a", |a, b| u64::from(a != 0 && b == 0 || a.count_ones() % 2 == 1)),
        (
            "a[1] ? -b : {2{a[2:1]}}",
            |a, b| if a & 2 != 0 { b.wrapping_neg() } else { 5 * (a >> 1) },
        ),
        ("a | b & 3 'b 1_0", |a, b| a | b & 2),
        ("a[b | 1'b0]", |a, b| a >> b & 1),
    ];
    for (expression, expected) in cases {
        let text = format!(
            "module m(input [2:0] a, b, output [4:0] y); assign y = {expression}; endmodule"
        );
        let bits = tables(read("m.v", text).unwrap());
        for row in 0..64 {
            let value = bits.iter().rev().fold(0, |value, table| 2 * value + (table >> row & 1));
            assert_eq!(value, expected(row & 7, row >> 3) & 31, "{expression} in row {row}");
        }
    }
}

#[test]
fn latches_keep_their_reset_values_and_a_clock_is_no_input() {
    let resets = |text| circuit(text).latches().iter().map(|latch| latch.reset).collect::<Vec<_>>();
    assert_eq!(resets("INPUT(a)\nOUTPUT(q)\nq = DFF(a)"), [Some(false)]);
    assert_eq!(
        resets(".inputs a\n.latch a p 1\n.latch p q 3\n.latch q r re a 0"),
        [Some(true), None, Some(false)]
    );
    assert_eq!(resets("aag 3 0 3 0 0\n2 3\n4 2 1\n6 4 6"), [Some(false), Some(true), None]);
    assert_eq!(resets(REGISTERS), [Some(true), Some(false)]);
    assert_eq!(circuit(REGISTERS).inputs().len(), 3);
}

#[test]
fn what_is_left_out_gets_a_warning() {
    for (text, warning) in [
        (".inputs a\n.outputs a\n.exdc\n.names a\n.end", "don't-care"),
        ("aag 1 1 0 0 0 1 1\n2\n2\n3", "constraints"),
        (
            "module m(input c, output reg p, q); always @(posedge c) p <= q; always @(negedge c) q <= p; endmodule",
            "clock edges",
        ),
        ("INPUT(a)\nOUTPUT(a)\nidle = NOT(floating)", "`idle`"),
    ] {
        assert!(circuit(text).warnings()[0].contains(warning));
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    let doubling =
        (0..40).map(|n| format!(".model m{n}\n.outputs y\n.subckt m{0}\n.subckt m{0}\n", n + 1));
    let bomb = doubling.collect::<String>() + ".model m40\n";
    let nested = format!("module m(output y);\nassign y = {}1;", "(".repeat(100_000));
    for (text, line, cause) in [
        (
            "INPUT(a)\nOUTPUT(y)\ny = AND(a, z)\nz = NOT(y)",
            4,
            "cycle without a latch runs through `y`, `z`",
        ),
        ("INPUT(a)\nOUTPUT(y)\ny = AND(a, z)", 3, "`z` is used but nothing drives it"),
        ("INPUT(a)\nOUTPUT(y)\ny = ADN(a, a)", 3, "did you mean `AND`"),
        ("INPUT(a)\nOUTPUT(y)\ny = AND(a,", 3, "ends here"),
        (".inputs p q\n.outputs y\n.latch y q 0", 3, "`q` is driven twice"),
        (".inputs p q\n.outputs y\n.names p q y\n1 1", 4, "width 2"),
        (".inputs p\n.outputs y\n.gate inv a=p O=y", 3, "`.gate` is not supported"),
        (".model m\n.outputs y\n.subckt m y=y", 3, "contains itself"),
        (&bomb, 72, "limit"),
        ("1 a inpt 1 0\n2 b inpt 1 0\n3 y not 0 1 1", 2, "cut off"),
        ("aag 3 2 0 1 1\n2\n4\n6", 4, "ends here"),
        ("aig 4000000000 1 0 1 3999999999\n", 1, "limit"),
        ("module m(input a, output y);\nfunction f;", 2, "`function` is not supported"),
        ("module m(input [1:0] a, output y);\nassign y = a[2];\nendmodule", 2, "no bit 2"),
        ("module m(output y);\nassign y = 1'bx;\nendmodule", 2, "x and z"),
        (&nested, 2, "nested deeper"),
        ("module m(output y);\nparameter P = -1;\nendmodule", 2, "negative"),
        ("module m(output y); parameter N = 0;\nassign y = N - 1 >= 0;\nendmodule", 2, "negative"),
        ("module m(input i, output [1:0] y);\nassign y[i] = 0;\nendmodule", 2, "constant"),
        ("<!DOCTYPE html>", 1, "web page"),
    ] {
        let error = read("f", text).unwrap_err();
        assert!(error.line == Some(line) && error.to_string().contains(cause), "{error}");
    }
}
