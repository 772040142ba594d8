//! Circuits as synthesis tools, public suites and designers write them.

use bddlab_traces::{Circuit, Formula, Input, ParseError, ReadOptions, Source, Text, Undriven};

// The truth tables of the first three inputs.
const A: u8 = 0xaa;
const B: u8 = 0xcc;
const C: u8 = 0xf0;

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Circuit, ParseError> {
    match Source::read_with(Input::new("file", bytes.as_ref())?, options)? {
        Source::Circuit(circuit) => Ok(circuit),
        Source::Trace(_) => panic!("not a circuit"),
    }
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> Circuit {
    read_with(bytes, &ReadOptions::default()).unwrap()
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let error = read_with(text, &ReadOptions::default()).expect_err(text).to_string();
    assert!(error.contains(cause), "{error}");
}

/// The truth tables of one step, over at most three inputs and latches.
fn tables(circuit: &Circuit) -> Vec<u8> {
    let program = circuit.to_trace().compile();
    let inputs = [A, B, C].map(u64::from);
    let outputs = program.simulate(&inputs[..program.inputs() as usize]).unwrap();
    outputs.into_iter().map(|table| table as u8).collect()
}

fn warns(circuit: &Circuit, warning: &str) -> bool {
    circuit.warnings().iter().any(|own| own.contains(warning))
}

fn module(items: &str) -> String {
    format!("module m(input a, b, c, output reg y); reg t; {items} endmodule")
}

#[test]
fn the_top_is_the_module_that_no_other_contains() {
    let blif = ".model part\n.inputs i\n.outputs o\n.names i o\n0 1\n\
        .model whole\n.inputs a b\n.outputs y\n.subckt part i=b o=y\n";
    let verilog = "module whole(input a, b, output y); part p(b, y); endmodule
        module part(input i, output o); not(o, i); endmodule";
    let mut options = ReadOptions::default();
    options.top = Some("part".into());
    for text in [blif, verilog] {
        assert_eq!(tables(&read(text)), [!B]);
        assert!(read(text).warnings().is_empty());
        assert_eq!(tables(&read_with(text, &options).unwrap()), [!A]);
    }
    let several = read(format!("{blif}.model unused\n.outputs z\n.names z\n"));
    assert_eq!(tables(&several), [!B]);
    assert!(warns(&several, "`whole` is taken as the top"));
    assert_refused(&verilog.replace("part p", "prat p"), "did you mean `part`");
    assert_refused(&blif.replace(".subckt part", ".subckt prat"), "did you mean `part`");
    read_with(format!("{blif}.model unused\n.gate anything\n"), &options).unwrap();
    assert_refused(&format!("{blif}.model part\n.inputs i\n.outputs o"), "defined twice");
}

#[test]
fn numbers_keep_their_bits() {
    for (condition, expected) in [
        ("'h3_0000_0000 >> 33", true),
        ("'d8589934592 == 34'h2_0000_0000", true),
        ("'o40000000000 != 0", true),
        ("'b1_00000000_00000000_00000000_00000000", true),
        ("4'h10", false),
        ("40'hff_ffff_ffff == '1", true),
        ("3'b011 == '1", false),
        ("{'1, '0} == 2", true),
        ("32'sd7 == 1_0 - 3", true),
        ("1'b1==1'b1?1:0", true),
    ] {
        let circuit = read(module(&format!("assign y = ({condition}) && a;")));
        assert_eq!(tables(&circuit), [if expected { A } else { 0 }], "{condition}");
    }
    assert_refused(&module("assign y = 4'sb1000 < 0;"), "negative");
    assert_refused(&module("wire signed s = a; wire [1:0] w = s; assign y = w[1];"), "negative");
}

#[test]
fn combinational_blocks_become_gates() {
    for (items, expected) in [
        ("always @* if (a) y = b; else y = c;", A & B | !A & C),
        ("always @( * ) begin : named y = a; y = y ^ b; if (c) y = ~y; end", A ^ B ^ C),
        ("always_comb begin t = a; y = t; t = b; y = y & t; end", A & B),
        ("always @(a or b, c) if (a) begin t = b; y = t & c; end else y <= 0;", A & B & C),
        ("always @* case ({a, b}) 0: y = c; 1, 2: y = 1; 3: y = 0; endcase", A ^ B | !A & !B & C),
        ("always @* case (a) default: y = c; 1: y = b; 1: y = 0; endcase", A & B | !A & C),
        (
            "always @* unique casez ({a, b}) 2'b1?: y = c; 2'b?1: y = 1; 0: y = 0; endcase",
            A & C | !A & B,
        ),
        ("always @* casex ({a, b, c}) 3'bx1: y = 1; default y = 0; endcase", C),
        ("always @* casez ({a, b}) 2'b1x: y = 1; default: y = c; endcase", C),
        ("always @* case ({a, b}) 2'b1?: y = 1; default: y = c; endcase", C),
        ("always @* begin y = 0; case (1'b1) a: ; b: y = c; endcase end", !A & B & C),
        ("always @* case (a) 0: y = b; 1: y = c; default: y = 1'bx; endcase", !A & B | A & C),
        ("reg tri0; always @* begin tri0 = a; y = tri0; end", A),
        ("initial t = 1; always @* y = a & t;", A),
    ] {
        let circuit = read(module(items));
        assert_eq!(tables(&circuit), [expected], "{items}");
        assert!(circuit.warnings().is_empty(), "{items}");
    }
    assert!(warns(&read(module("always @(a) y = a & b;")), "does not list `b`"));
    let skipped = "always @* begin y = a; /* synthesis translate_off */ y = b; end";
    assert!(warns(&read(module(skipped)), "synthesis skips it"));
}

#[test]
fn a_block_that_needs_a_latch_is_refused() {
    for items in [
        "always @* if (a) y = b;",
        "always_latch if (a) y <= b;",
        "always @* case ({a, b}) 0, 1, 2: y = c; endcase",
        "always @* case (a) 0: y = b; 2: y = c; endcase",
        "always @* begin if (a) t = b; y = t; end",
    ] {
        assert_refused(&module(items), "level-sensitive latch");
    }
    assert_refused(&module("always @* y = a ? b : y;"), "cycle");
    assert_refused(&module("always @(posedge a or b) y <= c;"), "edges and levels");
    assert_refused(
        &module("always @(posedge a) begin y <= b; y = c; end"),
        "`<=` and then with `=`",
    );
    assert_refused(".inputs d\n.outputs q\n.subckt $_DLATCH_PN0_ D=d Q=q", "level-sensitive latch");
}

#[test]
fn blocking_assignments_act_at_once_and_scratch_is_no_state() {
    let step = |body: &str| {
        let header = "module m(input clk, d, output reg q); reg t;";
        tables(&read(format!("{header} always @(posedge clk) begin {body} end endmodule")))
    };
    assert_eq!(step("t = ~d; q <= t;"), [B, !A]);
    assert_eq!(step("if (d) begin t = ~q; q <= t; end"), [B, A ^ B]);
    assert_eq!(step("t = t ^ d; if (t) t = d; q = d;"), [C, A & !B, A]);
    assert_eq!(step("t = d; q = ~d;"), [C, A, !A]);
    assert_eq!(step("t <= ~d; q <= t;"), [C, !A, B]);
    assert_eq!(step("q = t; t = ~d;"), [B, C, !A]);
    assert_eq!(step("if (d) t = 1; q <= t;"), [C, A | B, A | B]);
}

#[test]
fn the_clock_is_the_edge_that_no_condition_tests() {
    let circuit = read(
        "module m(input [1:0] i, input d, output reg q);
        always @(negedge i[1], negedge i[0]) if (1'b0 == i[1]) q <= 1; else q <= d; endmodule",
    );
    assert_eq!(tables(&circuit), [C, !A | B]);
    assert_eq!(circuit.latches()[0].steps_on_rising, Some(false));
    assert!(warns(&circuit, "asynchronous resets"));
    assert!(warns(
        &read(".inputs c d\n.latch d p re c 0\n.latch p q fe c 0"),
        "2 different clock edges"
    ));
}

#[test]
fn cells_take_their_initial_values_from_attributes() {
    let design = |attribute: &str| {
        read(format!(
            r#"module m(c, d, q); input c, d; {attribute} (* src = "m.v:1" *) output [1:0] q; wire s;
            \$_DFF_P_ one (.C(c), .D(d), .Q(s)); \$_DFF_P_ two (.C(c), .D(s), .Q(q[1]));
            assign q[0] = s; endmodule"#
        ))
    };
    let resets =
        |circuit: &Circuit| circuit.latches().iter().map(|latch| latch.reset).collect::<Vec<_>>();
    let stated = design("(* keep, init = 2'bx1 *)");
    assert_eq!(resets(&stated), [Some(true), None]);
    assert!(stated.warnings().is_empty());
    let unstated = design("/* (* init = 2'h3 *) */");
    assert_eq!(resets(&unstated), [Some(false); 2]);
    assert!(warns(&unstated, "no initial value"));
    let in_a_part = read(
        "module m(input c, d, output y); (* init = 1 *) wire q = y; ff f(c, d, y); endmodule
        module ff(input c, d, output q); reg s; assign q = s; always @(posedge c) s <= d; endmodule",
    );
    assert_eq!(resets(&in_a_part), [Some(true)]);
    let enabled = read(".inputs d e\n.subckt $_DFFE_PN_ C=clk D=d E=e Q=q");
    assert_eq!(tables(&enabled), [!B & A | B & C]);
}

#[test]
fn abc_and_yosys_dialects_are_read() {
    let mux = read("INPUT(s)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = MUX(s, a, b)");
    assert_eq!(tables(&mux), [A & B | !A & C]);
    assert!(warns(&mux, "s ? a : b"));
    assert_eq!(tables(&read("INPUT(d)\nq = DFFRSE( d, gnd, gnd, gnd, gnd )")), [A]);
    assert_refused("INPUT(d)\nq = DFFRSE(d, d, gnd, gnd, gnd)", "other four pins");
    assert_eq!(tables(&read(b"aig 1 1 0 1 0\n3\no0 y\ncn\0\0\0\x02m\0\n\xff")), [!A]);
    assert!(warns(&read(".outputs y\n.names $undef\n.names $undef y\n1 1"), "$undef"));
    assert_refused("# dump\n.ver DDDMP-2.0\n.mode B\n\0\x01", "Cudd_DumpBlif");

    let named = read("aag 1 0 1 0 0\n2 3\nl0 u.q q !low\n");
    let state = named.latches()[0].state;
    assert_eq!(["u.q", "q", "u.q q !low"].map(|name| named.signal(name)), [Some(state); 3]);
    let low = Formula::parse(&Text::new("f", "low"), &named).unwrap();
    assert_eq!(low, Formula::Not(Box::new(Formula::Signal(state))));
    let latin1 = read(b"aig 2 2 0 0 0\ni0 \xe4\ni1 \xf6\n");
    assert_eq!(["ä", "ö"].map(|name| latin1.signal(name).unwrap()), latin1.inputs()[..]);
}

#[test]
fn a_clockless_block_of_copies_is_a_step() {
    let design = |body: &str| {
        format!(
            "module m(d); input d; reg p, q; wire n = p; always begin {body} end
            initial begin p = 1; q = 0; end endmodule"
        )
    };
    let circuit = read(design("p = d; q = n;"));
    assert_eq!(tables(&circuit), [A, B]);
    assert_eq!(circuit.latches()[0].reset, Some(true));
    assert_refused(&design("p = d; q = p;"), "just assigned");
    assert_refused(&design("p = ~p;"), "may only copy");
}

#[test]
fn a_sum_of_products_may_nest_as_deep_as_it_is_long() {
    let nested = |last: &str| {
        let terms = "(a & (~b & c)) | (".repeat(3000);
        module(&format!("assign y = {terms}{last}{};", ")".repeat(3000)))
    };
    assert_eq!(tables(&read(nested("~a & b"))), [A & !B & C | !A & B]);
    for other in ["(a | b) & c", "a & (b | c)", "((a | b)) & c", "a & ((b) | c)", "a ^ b"] {
        assert_refused(&nested(other), "nested deeper");
    }
}

#[test]
fn only_the_known_flip_flop_is_read_from_transistors() {
    let cell = "module store(out, in, tick); input in, tick; output out; trireg x, z;
        not (out, z); nmos (z, w, tick); not (w, x), (tock, tick); nmos first (x, in, tock); endmodule";
    let circuit = read(cell);
    assert_eq!(tables(&circuit), [B, A]);
    assert_eq!(circuit.latches()[0].steps_on_rising, Some(true));
    for (right, wrong) in [
        ("(x, in, tock)", "(x, in, tick)"),
        ("not (out, z)", "buf (out, z)"),
        ("nmos (z", "pmos (z"),
        ("trireg", "wire"),
        ("(z, w, tick)", "(z, x, tick)"),
    ] {
        assert_refused(&cell.replace(right, wrong), "switch-level");
    }
}

#[test]
fn undriven_nets_get_the_chosen_value_in_every_format() {
    for text in [
        "INPUT(a)\nOUTPUT(y)\ny = XOR(a, u)",
        ".inputs a\n.outputs y\n.subckt $_XOR_ A=a B=u Y=y",
        "1 a inpt 1 0\n3 y xor 0 2 1 2",
        "aag 5 1 0 1 3\n2\n11\n6 2 5\n8 3 4\n10 7 9\n",
        "module m(input a, output y); wire u, dead = 1'bx; assign y = a ^ u; endmodule",
        "module m(input a, output y); assign y = a ^ 1'hx; endmodule",
        "module m(input a, output y); p i(a, , y); endmodule module p(input a, b, output y); xor(y, a, b); endmodule",
    ] {
        assert_refused(text, "--undriven zero|input");
        for (choice, expected) in [(Undriven::Zero, A), (Undriven::Input, A ^ B)] {
            let mut options = ReadOptions::default();
            options.undriven = Some(choice);
            let circuit = read_with(text, &options).unwrap();
            assert_eq!(tables(&circuit), [expected], "{text}");
            assert!(warns(&circuit, "undriven nets"));
        }
    }
}

#[test]
fn a_parameter_without_bits_is_refused() {
    assert_refused(&module("parameter P = {0{1'b0}}; always @* y = P[0];"), "`P` has no bits");
}
