//! Sequential circuits, for model checking.

use crate::{Circuit, Gate, Operation, Signal, Source, Trace};

fn circuit(logic: Trace, latches: Vec<(Signal, Signal, bool)>) -> Source {
    let mut circuit = Circuit::new(logic).expect("generators use gates only");
    latches
        .into_iter()
        .for_each(|(state, next, reset)| circuit.add_latch(state, next, Some(reset)));
    Source::Circuit(circuit)
}

/// A token goes round a ring. A cycler that gets it starts its task, if that is not running, and
/// then passes it on. Tasks end at any time. The inputs choose who moves, and how.
///
/// The token is in one of 2N places and any tasks may be running, so there are N·2^(N+1) states.
pub(super) fn milner(cyclers: u32) -> Source {
    let mut logic = Trace::new(format!("milner_{cyclers}"));
    let literals = |logic: &mut Trace, name: &str| {
        let input = logic.input(name);
        [logic.define("", Operation::Not(input)), input]
    };
    let [moves_token, ends_task] = literals(&mut logic, "finish");
    let choice: Vec<_> = (0..=(cyclers - 1).ilog2())
        .map(|bit| literals(&mut logic, &format!("choose{bit}")))
        .collect();
    let states: Vec<_> = (0..cyclers)
        .map(|i| ["offered", "running", "holding"].map(|name| logic.input(&format!("{name}{i}"))))
        .collect();
    let events = |(i, &[offered, running, holding]): (usize, &[Signal; 3])| {
        let cube: Vec<Signal> =
            choice.iter().enumerate().map(|(bit, pair)| pair[i >> bit & 1]).collect();
        let (chosen, idle) =
            (logic.gate("", Gate::And, &cube), logic.define("", Operation::Not(running)));
        [
            logic.gate(&format!("start{i}"), Gate::And, &[chosen, moves_token, offered, idle]),
            logic.gate(&format!("pass{i}"), Gate::And, &[chosen, moves_token, holding]),
            logic.gate(&format!("end{i}"), Gate::And, &[chosen, ends_task, running]),
        ]
    };
    let events: Vec<_> = states.iter().enumerate().map(events).collect();
    let mut latches = Vec::new();
    for (i, (&[offered, running, holding], &[start, pass, end])) in
        states.iter().zip(&events).enumerate()
    {
        let arrival = events[(i + events.len() - 1) % events.len()][1];
        for (state, set, clear) in
            [(offered, arrival, start), (running, start, end), (holding, start, pass)]
        {
            let stays = logic.define("", Operation::Not(clear));
            let kept = logic.gate("", Gate::And, &[state, stays]);
            latches.push((
                state,
                logic.gate("", Gate::Or, &[set, kept]),
                i == 0 && state == offered,
            ));
        }
    }
    circuit(logic, latches)
}

pub(super) fn counter(bits: u32) -> Source {
    let mut logic = Trace::new(format!("counter_{bits}"));
    let mut carry = logic.input("enable");
    let mut latches = Vec::new();
    for bit in 0..bits {
        let state = logic.input(&format!("q{bit}"));
        latches.push((state, logic.gate("", Gate::Xor, &[state, carry]), false));
        carry =
            logic.gate(if bit + 1 == bits { "overflow" } else { "" }, Gate::And, &[state, carry]);
    }
    logic.output(carry);
    circuit(logic, latches)
}
