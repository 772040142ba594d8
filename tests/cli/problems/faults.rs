//! Files that are odd, wrong, or beyond what is supported.

use super::{problem, read, replayed, sample};
use crate::support::Lab;

/// A sample with one piece of text replaced.
fn changed(name: &str, old: &str, new: &str) -> String {
    let text = sample(name);
    assert!(text.contains(old), "{name} has no {old}");
    text.replacen(old, new, 1)
}

#[test]
fn a_fault_has_its_line_and_cause() {
    let deep = format!("{}<event name='a'/>{}", "<not>".repeat(9000), "</not>".repeat(9000));
    let calls = format!("{}left{}", "all(".repeat(9000), ")".repeat(9000));
    let no_count = "<cardinality min='2' max='1'><event name='a'/></cardinality>";
    let entity = "opsa-mef [<!ENTITY e SYSTEM 'choice.cnf'>]>";
    let cases = [
        ("choice.cnf", "-3 5", "-3 7", 8, "beyond the 6 variables"),
        ("choice.cnf", "4 0\n-3", "x4 0\n-3", 7, "XOR clauses"),
        ("choice.cnf", "p cnf", "p wcnf", 2, "`p wcnf` is not supported"),
        ("choice.cnf", "cnf 6", "cnf 99999999999", 2, "limit of 1000000 variables"),
        ("choice.cnf", "p cnf 6 6\n", "", 2, "expected `p cnf"),
        ("copy.qdimacs", "e 3", "e 1", 4, "quantified twice"),
        ("copy.qdimacs", "-4 2 0", "a 2 0", 8, "before the clauses"),
        ("game.qcir", "xor(c, d)", "xor(c, f)", 6, "`f` is no gate"),
        ("game.qcir", "xor(c, d)", "xor(c, d, a)", 6, "takes 2"),
        ("game.qcir", "or()", "nor()", 7, "no gate `nor`"),
        ("game.qcir", "or()", "or(-never)", 7, "`never` depends on itself"),
        ("game.qcir", "never =", "a =", 7, "already defined, in line 2"),
        ("adder.pla", "010 10", "01 10", 9, "does not have the 5 columns"),
        ("adder.pla", "010 10", "0x0 10", 9, "found `x`"),
        ("adder.pla", "-11 01", "-11", 14, "3 of its 5 columns"),
        ("adder.pla", ".type fd", ".type r", 6, "ON-set"),
        ("adder.pla", ".type fd", ".mv 3 1 4 2", 6, "multiple-valued"),
        ("adder.pla", "a b c", "a b", 4, "2 names for 3 columns"),
        ("switch.bnet", "right, !left", "left, !left", 4, "second update"),
        ("switch.bnet", "right, !left", "right, !left, 0.5", 4, "probabilistic"),
        ("switch.bnet", "right, !left", "right, left[-2]", 4, "time delays"),
        ("switch.bnet", "right, !left", "right, left &", 4, "ends in the middle"),
        ("switch.bnet", "right, !left", "right, (left", 4, "never closed"),
        ("switch.bnet", "right, !left", "right, left seen", 4, "found `seen`"),
        ("switch.bnet", "!left", &calls, 4, "nested deeper"),
        ("cooling.xml", "opsa-mef>", entity, 2, "entity declarations"),
        ("cooling.xml", "<gate name=\"pumps\"", "<gate name=\"pump\"", 9, "`pump` is not defined"),
        ("cooling.xml", "<event name=\"a\"", "<event name=\"overheats\"", 5, "depends on itself"),
        ("cooling.xml", "<event name=\"a\"/>", &deep, 14, "nested deeper"),
        ("cooling.xml", "<model-data>", "<model-data><define-CCF-group/>", 18, "not supported"),
        ("cooling.xml", "<int value=\"2\"", "<parameter name=\"pump\"", 20, "depends on itself"),
        ("cooling.xml", "0.01", "1.5", 21, "not between 0 and 1"),
        ("cooling.xml", "</or>", "</and>", 10, "damaged XML"),
        ("water.pnml", "ptnet", "symmetricnet", 3, "coloured nets"),
        ("water.pnml", "\"H2O\"/>", "\"H2O\"><hlinitialMarking/></place>", 11, "coloured nets"),
        ("water.pnml", "target=\"burn\"/>", "target=\"burn\" type=\"inhibitor\"/>", 9, "inhibitor"),
        ("water.pnml", ">5<", ">65536<", 5, "`H2` passes the limit"),
        ("water.pnml", ">5<", ">-1<", 5, "not a number of tokens"),
        ("water.pnml", "ref=\"burn\"", "ref=\"burnt\"", 13, "in a circle"),
        ("water.pnml", "source=\"O2\"", "source=\"N2\"", 9, "no place or transition `N2`"),
        ("water.pnml", "</pnml>", "", 16, "cut off"),
        ("water.pnml", "<text>5</text>", "<structure/>", 5, "`<structure>` is not supported"),
        ("water.pnml", ">5<", ">5</text><text>6<", 5, "a second `<text>`"),
        ("water.pnml", "\"O2\">", "\"O2\"><initialMarking/>", 6, "a second `<initialMarking>`"),
        ("water.pnml", "<place id=\"H2O\"/>", "<module><place id='H2O'/></module>", 11, "module"),
        ("water.pnml", "id=\"burn\"", "id='burn' guard='x'", 7, "guards"),
        ("water.pnml", "id=\"burn\"/>", "id='burn'><delay/></transition>", 7, "time intervals"),
        ("water.pnml", "</page>", "<transition id='t' priority='2'/></page>", 14, "priorities"),
        ("water.pnml", "</page>", "<transition id='t' timed='true'/></page>", 14, "immediate"),
        ("cooling.xml", "<int value=\"2\"", "<system-mission-time unit='years'", 20, "in hours"),
        ("cooling.xml", "<event name=\"a\"/>", no_count, 14, "greater than `max`"),
        ("switch.bnet", "right, !left", "right, 2", 4, "neither a name nor 0 or 1"),
    ];
    for (name, old, new, line, cause) in cases {
        let error = read(name, &changed(name, old, new)).expect_err(cause);
        assert!(error.line == Some(line) && error.cause.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn files_are_taken_as_their_tools_write_them() {
    let bracketed = format!("{}!left{}", "(".repeat(9000), " & 1)".repeat(9000));
    let cases = [
        ("choice.cnf", "-3 5 0\n", "-3 5 0\n%\n0\n", None),
        ("choice.cnf", "-3 5 0\n", "-3 5", None),
        ("choice.cnf", "6 6", "6 9", Some("announces 9 clauses, and the file has 6")),
        ("choice.cnf", "c Exactly", "c p show 1 2 0\nc Exactly", Some("projections")),
        ("adder.pla", "# A full adder", "adder", None),
        ("adder.pla", "a b c", "a b\n  c", None),
        ("adder.pla", "11- 01", "1 1\n2\n3 4", None),
        ("adder.pla", ".p 7", ".p 8", Some("announces 8 rows")),
        ("adder.pla", ".type fd", ".model adder", None),
        ("adder.pla", ".e", ".e\n000 11", Some("line 16 and the rest come after `.e`")),
        ("cooling.xml", "\"basic-event\"", "' basic-event '", None),
        (
            "cooling.xml",
            "name=\"pump\">",
            "name='pump' unit='fit'>",
            Some("`fit` are not converted"),
        ),
        ("cooling.xml", "<event name=\"b\"", "<event name='bb'", Some("`bb` is not defined")),
        ("switch.bnet", "targets, factors", "", None),
        ("switch.bnet", "targets, factors", "module, left", None),
        ("switch.bnet", "!left", &bracketed, None),
        ("cooling.xml", "<float value=\"0.01\"/>", "", Some("`power` has no probability")),
    ];
    let counts = |name: &str, text: &str| {
        let (mut engine, outputs, _) = replayed(&problem(name, text).trace.compile());
        engine.manager().diagram(&outputs).models().unwrap()
    };
    for (name, old, new, warning) in cases {
        let text = changed(name, old, new);
        assert_eq!(counts(name, &text), counts(name, &sample(name)), "{old}");
        let warnings = problem(name, &text).warnings;
        assert_eq!(warnings.len(), warning.iter().len(), "{warnings:?}");
        assert!(warning.is_none_or(|warning| warnings[0].contains(warning)), "{warnings:?}");
    }
}

#[test]
fn a_net_is_the_same_however_its_labels_are_written() {
    let tool = "<toolspecific><text>9</text><place id='H2'/></toolspecific>";
    let five = "<initialMarking><text>5</text></initialMarking>";
    let cases = [
        (">5<", "> <!-- five --> 5<"),
        (">5<", ">0<!-- five -->5<"),
        ("<text>5</text>", "<graphics/>5"),
        ("<text>5", &format!("{tool}<text>5")),
        ("</page>", &format!("{tool}</page>")),
        ("</net>", "<finalmarkings><marking><place idref='H2'/></marking></finalmarkings></net>"),
        (five, "<marking><value>5</value></marking>"),
        ("><inscription><text>2</text></inscription>", " weight='2'>"),
        (
            "id=\"burn\"/>",
            "id='burn' guard='true'><priority><value>1</value></priority></transition>",
        ),
    ];
    let plain = read("water.pnml", &sample("water.pnml")).unwrap();
    for (old, new) in cases {
        assert_eq!(read("water.pnml", &changed("water.pnml", old, new)).unwrap(), plain, "{new}");
    }
}

#[test]
fn a_component_sees_the_private_names_around_it() {
    let tree = "<opsa-mef><define-fault-tree name='tree' role='private'>\
        <define-basic-event name='leak'><float value='0.25'/></define-basic-event>\
        <define-component name='part'>\
        <define-gate name='top'><event name='leak'/></define-gate>\
        </define-component></define-fault-tree></opsa-mef>";
    assert_eq!(problem("tree.xml", tree).probabilities, Some(vec![0.25]));
}

#[test]
fn qcir_that_starts_with_its_output_is_no_netlist() {
    let formula = problem("bare.qcir", "output(g)\ng = exists(x; x)\n");
    assert_eq!(formula.trace.inputs().len(), 1);
}

#[test]
fn a_basic_event_may_follow_a_failure_law() {
    let numbers = |values: &str| -> String {
        values.split(' ').map(|value| format!("<float value='{value}'/>")).collect()
    };
    let cases = [
        ("exponential", "1e-3 1000", 1.0 - (-1.0_f64).exp()),
        ("GLM", "0.5 1 3 0.25", 0.25 + 0.25 * (-1.0_f64).exp()),
        ("Weibull", "10 2 5 25", 1.0 - (-4.0_f64).exp()),
        ("periodic-test", "0.1 20 5 55", 1.0 - (-1.0_f64).exp()),
        ("beta-deviate", "1 3", 0.25),
    ];
    for (law, values, right) in cases {
        let expression = format!("<{law}>{}</{law}>", numbers(values));
        let tree =
            problem("t.xml", &changed("cooling.xml", "<float value=\"0.01\"/>", &expression));
        assert_eq!(tree.trace.signal_name(tree.trace.inputs()[0]), "power");
        assert!((tree.probabilities.unwrap()[0] - right).abs() < 1e-15, "{law}");
    }
}

#[test]
fn a_place_that_passes_the_token_limit_is_named() {
    let lab = Lab::new();
    let back = "<arc source='burn' target='O2'/>\
        <arc source='burn' target='H2'><inscription><text>2</text></inscription></arc></page>";
    lab.write("endless.pnml", changed("water.pnml", "</page>", back));
    let output = "\"H2O\"><inscription><text>";
    lab.write(
        "flood.pnml",
        changed("water.pnml", &format!("{output}2"), &format!("{output}40000")),
    );
    for name in ["endless.pnml", "flood.pnml"] {
        let message = format!("{name}:11: place `H2O` passes the limit of 65535 tokens");
        lab.refuses(2, &format!("record {name} --reach -o net.trace"), &message);
    }
}
