//! Orders, `equiv`, `show` and `word`.

use crate::support::{Lab, PROJECT, has_tool};

#[test]
fn a_comparator_is_linear_interleaved_and_exponential_otherwise() {
    let lab = Lab::new();
    let nodes = |flags: &str| {
        lab.json(0, &format!("replay comparator-10 --config no-complement {flags}"))["nodes"]
            .clone()
    };
    assert_eq!(nodes(""), 3 * 1024 - 1);
    for order in ["dfs", "weights", "interleave", "auto", "force"] {
        assert_eq!(nodes(&format!("--set order={order}")), 32);
    }
    assert_eq!(nodes("--set reorder=converge --write-order best"), 32);
    assert_eq!(nodes("--set order=file:best"), 32);
}

#[test]
fn equiv_proves_across_formats_and_finds_a_needle() {
    let lab = Lab::new();
    let inputs = format!("{PROJECT}/traces/tests/inputs");
    for other in ["isc", "blif", "aag", "v"] {
        assert_eq!(
            lab.json(0, &format!("equiv {inputs}/adder.bench {inputs}/adder.{other}"))["by"],
            "name"
        );
    }
    // One input in 2^40 tells these apart, which random simulation does not find.
    lab.write("a.v", "module a(input [39:0] x, output y); assign y = ^x; endmodule");
    lab.write("b.v", "module b(input [39:0] x, output y); assign y = ^x ^ (x == 40'd5); endmodule");
    let found = lab.json(1, "equiv a.v b.v");
    let ones =
        found["counterexample"].as_object().unwrap().iter().filter(|(_, value)| **value == 1);
    assert_eq!(ones.map(|(name, _)| name).collect::<Vec<_>>(), ["x[0]", "x[2]"]);
    lab.ok("bddlab record a.v -o a.trace");
    lab.ok("bddlab equiv a.v a.trace");
    lab.write("c.v", lab.read("a.v").replace('y', "z"));
    lab.refuses(2, "equiv a.v c.v", "--by position");
}

#[test]
fn show_tells_covers_and_steps() {
    let lab = Lab::new();
    assert_eq!(
        lab.ok("bddlab show adder-1 --as sop"),
        "sum1 = a0 & b0\nsum0 = !a0 & b0 | a0 & !b0\n"
    );
    let steps = lab.ok("bddlab show parity-4 --as steps --set order=reverse");
    for phrase in ["terminal case", "standard triple", "cache hit", "new node"] {
        assert!(steps.contains(phrase), "{steps}");
    }
    lab.refuses(2, "show c6288-8 --as dot", "--limit");
    lab.refuses(2, "show adder-2 --as sop --signal sun1", "did you mean `sum1`");
}

#[test]
fn graphviz_draws_every_kind_whatever_the_names() {
    if !has_tool("dot -V") {
        return;
    }
    let lab = Lab::new();
    lab.write("odd.blif", ".inputs a\"]; b\\N<\n.outputs y\n.names a\"]; b\\N< y\n01 1\n");
    lab.write("bdd.dot", lab.ok("bddlab show odd.blif --as dot"));
    assert!(lab.ok("dot -Tsvg bdd.dot").contains(">b\\N&lt;<"));
    lab.write("fdd.dot", lab.ok("bddlab show adder-2 --as dot --config fdd"));
    lab.ok("bddlab word adder-2 --kind k-star-bmd --dot word.dot");
    assert!(
        lab.ok("dot -Tsvg fdd.dot").contains("stroke-dasharray")
            && lab.ok("dot -Tsvg word.dot").contains(">a1")
    );
}

#[test]
fn every_word_level_kind_proves_a_multiplier() {
    let lab = Lab::new();
    for kind in ["mtbdd", "bmd", "hdd", "evbdd", "star-bmd", "k-star-bmd", "star-phdd"] {
        assert_eq!(
            lab.json(0, &format!("word c6288-4 --kind {kind} --spec 'sum = a * b'"))["holds"],
            true
        );
        assert_eq!(lab.json(0, &format!("replay power-3 --config {kind}"))["verified"], "none");
    }
    assert_eq!(lab.json(0, "word c6288-12 --kind star-bmd")["nodes"], 2 * 12 + 1);
    // A terminal for each of the 16 values, under a complete tree.
    assert_eq!(lab.json(0, "word power-4 --kind mtbdd --spec 'power = 1 << a'")["nodes"], 31);
}

#[test]
fn a_fault_gets_a_counterexample_even_where_simulation_misses_it() {
    let lab = Lab::new();
    lab.ok("bddlab record c6288-16 -o good.trace");
    lab.write("bad.trace", lab.read("good.trace").replace("gate5_9_3 = nor", "gate5_9_3 = nand"));
    let found = lab.json(1, "word bad.trace --spec 'sum = a * b'");
    let value = |word: &str| found["words"][word].as_str().unwrap().parse::<u64>().unwrap();
    assert_ne!(value("sum"), value("a") * value("b"));
    lab.write(
        "n.v",
        "module n(input [39:0] a, output [1:0] y); assign y = a == 40'hfff0ffffef; endmodule",
    );
    assert_eq!(lab.json(1, "word n.v --spec 'y = 0'")["words"]["y"], "1");
}

#[test]
fn an_unknown_word_is_marked_where_it_stands_and_not_within_another() {
    Lab::new().refuses(2, "word adder-2 --spec 'sum = a + u'", ":1:11");
}

#[test]
fn an_equation_can_be_turned_into_gates_and_proved_again() {
    let lab = Lab::new();
    lab.ok("bddlab record 'y = a - 2 * b' --bits 4 -o y.trace");
    lab.ok("bddlab word y.trace --word y:signed --spec 'y + (b << 1) = a'");
    lab.ok("bddlab record 'sum = a * b' --bits 5 -o product.trace");
    lab.ok("bddlab equiv product.trace c6288-5");
}
