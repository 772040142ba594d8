//! The time ratios of tables 7 to 13 in Krauß's thesis of 2018, to show beside ours.

/// Numerator, denominator, and the ratios for c6288-8 to c6288-14 and in total.
const MULTIPLIERS: [(&str, &str, [&str; 8]); 7] = [
    (
        "open-addressing",
        "chaining",
        ["1.50", "1.31", "1.39", "1.24", "1.24", "1.25", "> 1.01", "> 1.08"],
    ),
    (
        "multiplicative-open",
        "multiplicative",
        ["2.0", "1.21", "1.36", "1.26", "1.31", "1.23", "> 1.01", "> 1.08"],
    ),
    (
        "no-cache",
        "chaining",
        ["42.43", "50.36", "49.82", "> 55.95", "> 11.78", "> 3.16", "> 1.01", "> 3.05"],
    ),
    ("chained-cache", "chaining", ["1.0", "0.79", "0.91", "0.92", "0.97", "0.96", "0.97", "0.97"]),
    ("no-complement", "chaining", ["1.86", "1.81", "1.71", "1.60", "1.91", "1.79", "1.91", "1.88"]),
    ("no-triples", "chaining", ["1.0", "1.19", "1.09", "1.12", "1.05", "1.03", "1.03", "1.03"]),
    ("ibdd", "cudd", ["6.0", "25.0", "40.5", "48.86", "53.18", "50.81", "43.09", "> 9.73"]),
];
/// Table 13's other traces.
const AGAINST_CUDD: [(&str, &str); 8] = [
    ("c6288-15", "> 15.14"),
    ("c17", "1.0"),
    ("c432", "4498"),
    ("c499", "> 18000"),
    ("c880", "1711.75"),
    ("c1355", "> 18000"),
    ("c1908", "4785"),
    ("c3540", "> 857.14"),
];

/// `trace` is a trace's name or path, or `total`. Empty if the thesis has no such ratio.
pub(super) fn ratio(config: &str, baseline: &str, trace: &str) -> String {
    let name = trace.rsplit('/').next().unwrap_or(trace).trim_end_matches(".trace");
    let table = MULTIPLIERS.iter().find(|table| (table.0, table.1) == (config, baseline));
    let names = (8..=14).map(|bits| format!("c6288-{bits}")).chain(["total".to_owned()]);
    let multiplier = table
        .and_then(|table| names.zip(table.2).find(|(own, _)| own == name))
        .map(|entry| entry.1);
    let other = AGAINST_CUDD
        .iter()
        .find(|entry| (config, baseline, entry.0) == ("ibdd", "cudd", name))
        .map(|entry| entry.1);
    multiplier.or(other).map(|ratio| format!("{ratio}×")).unwrap_or_default()
}
