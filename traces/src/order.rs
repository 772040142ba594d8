//! Variable orders from a trace's structure, or from a file. An order lists inputs from the top down.

use std::cmp::Reverse;
use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::arrange::arrange;
use crate::{Op, ParseError, Program, Slot, Text, Trace};

/// Weight propagation passes over the whole trace for each input. Beyond this much work, a pass
/// places several.
const MOST_WEIGHT_STEPS: usize = 200_000_000;

impl Program {
    /// Inputs as a depth-first search meets them that takes deeper outputs and operands first.
    pub fn depth_first_order(&self) -> Vec<u32> {
        let depths = self.depths();
        let mut seen = vec![false; self.slots()];
        let mut order = Vec::new();
        for root in self.roots(&depths) {
            self.search(root, &depths, |slot| {
                let is_new = !seen[slot as usize];
                seen[slot as usize] = true;
                if is_new && slot < self.inputs() {
                    order.push(slot);
                }
                is_new
            });
        }
        self.completed(order)
    }

    /// Fujii's interleaving: each output's search puts a new input after the one met before it.
    /// So the bits of words that are compared or added end up side by side.
    pub fn interleaved_order(&self) -> Vec<u32> {
        let depths = self.depths();
        let head = self.inputs();
        let mut next = vec![head; head as usize + 1];
        // For a slot that has been entered, the last input met by then, or else the first after.
        let mut anchors: Vec<Option<u32>> = vec![None; self.slots()];
        for root in self.roots(&depths) {
            let mut last = head;
            // The gates that have no anchor yet.
            let mut entered = FxHashSet::default();
            self.search(root, &depths, |slot| {
                let known = anchors[slot as usize];
                match known {
                    Some(input) => last = input,
                    None if slot < head => {
                        next[slot as usize] = next[last as usize];
                        next[last as usize] = slot;
                        last = slot;
                        anchors[slot as usize] = Some(slot);
                    }
                    None if last != head => anchors[slot as usize] = Some(last),
                    None => return entered.insert(slot),
                }
                for slot in take(&mut entered) {
                    anchors[slot as usize] = Some(last);
                }
                known.is_none()
            });
        }
        let mut order = Vec::new();
        let mut input = next[head as usize];
        while input != head {
            order.push(input);
            input = next[input as usize];
        }
        self.completed(order)
    }

    /// Minato's weight propagation: outputs weigh 1, and each gate shares its weight among its
    /// operands. The heaviest input comes next and is taken out of the circuit, and so on.
    pub fn weight_order(&self) -> Vec<u32> {
        let inputs = self.inputs() as usize;
        let per_round = (inputs * self.slots()).div_ceil(MOST_WEIGHT_STEPS).max(1);
        let mut order = Vec::new();
        let mut is_left = vec![true; self.slots()];
        let roots = self.roots(&self.depths());
        while order.len() < inputs {
            for (step, slot) in self.steps().iter().zip(inputs..) {
                is_left[slot] = step.op.operands().any(|operand| is_left[operand as usize]);
            }
            let mut weights = vec![0.0_f64; self.slots()];
            for &root in &roots {
                weights[root as usize] += 1.0;
            }
            for (step, slot) in self.steps().iter().zip(inputs..self.slots()).rev() {
                let left = || step.op.operands().filter(|&operand| is_left[operand as usize]);
                let share = weights[slot] / left().count() as f64;
                for operand in left() {
                    weights[operand as usize] += share;
                }
            }
            let mut heaviest: Vec<usize> = (0..inputs).filter(|&input| is_left[input]).collect();
            heaviest.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
            for input in heaviest.into_iter().take(per_round) {
                is_left[input] = false;
                order.push(input as u32);
            }
        }
        self.completed(order)
    }

    /// Aloul, Markov and Sakallah's FORCE, refined by local search. Inputs and steps are put in one
    /// row, so that each step lies near its operands.
    pub fn force_order(&self) -> Vec<u32> {
        let steps = self.steps().iter().zip(self.inputs()..);
        let groups = steps.map(|(step, slot)| step.op.operands().chain([slot]).collect());
        let mut order = arrange(self.slots(), groups.collect());
        order.retain(|&slot| slot < self.inputs());
        self.completed(order)
    }

    /// The order with each input once: missing ones at the end, and state variables in their pairs.
    pub fn completed(&self, order: Vec<u32>) -> Vec<u32> {
        let mut placed = vec![false; self.inputs() as usize];
        let with_partner =
            |input: u32| if self.is_paired() { [input & !1, input | 1] } else { [input; 2] };
        let all = order.into_iter().chain(0..self.inputs()).flat_map(with_partner);
        let mut completed = Vec::new();
        for input in all {
            if placed.get(input as usize) == Some(&false) {
                placed[input as usize] = true;
                completed.push(input);
            }
        }
        completed
    }

    fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0; self.inputs() as usize];
        for step in self.steps() {
            let below = step.op.operands().map(|slot| depths[slot as usize]).max().unwrap_or(0);
            depths.push(below + u32::from(!matches!(step.op, Op::Copy(_) | Op::Not(_))));
        }
        depths
    }

    /// The outputs and whatever is compared, deepest first.
    fn roots(&self, depths: &[u32]) -> Vec<Slot> {
        let compared = self
            .steps()
            .iter()
            .filter(|step| !step.op.has_value())
            .flat_map(|step| step.op.operands());
        let mut roots: Vec<Slot> = self.outputs().iter().copied().chain(compared).collect();
        roots.sort_by_key(|&root| Reverse(depths[root as usize]));
        roots
    }

    /// `enter` says whether to go on into a slot's operands.
    fn search(&self, root: Slot, depths: &[u32], mut enter: impl FnMut(Slot) -> bool) {
        let mut pending = vec![root];
        while let Some(slot) = pending.pop() {
            if enter(slot) {
                let start = pending.len();
                pending.extend(self.definition(slot).into_iter().flat_map(Op::operands));
                pending[start..].reverse();
                pending[start..].sort_by_key(|&operand| depths[operand as usize]);
            }
        }
    }
}

impl Trace {
    /// The text of an order file: one input's name on each line, from the top down.
    pub fn order_to_text(&self, order: &[u32]) -> String {
        let names = self.file_names();
        let mut text = "# bddlab order format 1\n".to_owned();
        for &input in order {
            text += &names[self.inputs()[input as usize].index()];
            text.push('\n');
        }
        text
    }

    /// Reads an order file. Names are separated by line ends, blanks, commas or semicolons.
    pub fn parse_order(&self, text: &Text) -> Result<Vec<u32>, ParseError> {
        let first_line = text.as_str().lines().next().unwrap_or_default();
        let version = first_line.strip_prefix("# bddlab order format ");
        if version.is_some_and(|version| version.trim_matches([' ', ',', ';']) != "1") {
            return Err(text
                .error_in_line(1, "a newer bddlab wrote this order")
                .with_help("upgrade bddlab"));
        }
        let names = self.file_names();
        let numbered = || self.inputs().iter().zip(0..);
        let mut inputs: FxHashMap<&str, u32> =
            numbered().map(|(&input, n)| (self.signal_name(input), n)).collect();
        inputs.extend(numbered().map(|(input, n)| (&*names[input.index()], n)));
        let mut order = Vec::new();
        let mut listed = vec![false; self.inputs().len()];
        let lines = text.as_str().lines().map(|line| line.split('#').next().unwrap_or_default());
        let words =
            lines.flat_map(|line| line.split(|c: char| c.is_whitespace() || ",;\"".contains(c)));
        for name in words.filter(|word| !word.is_empty()) {
            let unknown = || {
                text.error_at(name, format!("`{name}` is not an input"))
                    .suggesting(name, inputs.keys())
            };
            let input = *inputs.get(name).ok_or_else(unknown)?;
            if listed[input as usize] {
                return Err(text.error_at(name, format!("`{name}` is listed twice")));
            }
            listed[input as usize] = true;
            order.push(input);
        }
        match listed.iter().position(|&listed| !listed) {
            Some(missing) => Err(text.error_at_end(format!(
                "the input `{}` is missing",
                names[self.inputs()[missing].index()]
            ))),
            None => Ok(order),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Family;

    #[test]
    fn every_method_puts_the_bits_of_a_comparator_side_by_side() {
        let program =
            Family::of("comparator-6").unwrap().0.generate(6).unwrap().into_trace().compile();
        for order in
            [program.depth_first_order(), program.interleaved_order(), program.weight_order()]
        {
            assert_eq!(order.len(), 12);
            assert!(order.chunks(2).all(|pair| pair[0].abs_diff(pair[1]) == 6), "{order:?}");
        }
    }

    #[test]
    fn shared_logic_without_inputs_is_entered_once() {
        let mut ops = vec![Op::Constant(true)];
        ops.extend((1..100).map(|slot| Op::Ite(slot, slot, slot)));
        ops.push(Op::Ite(100, 0, 100));
        let program = Program::from_ops(1, false, ops, vec![101]).unwrap();
        assert_eq!(program.interleaved_order(), [0]);
    }

    #[test]
    fn state_variables_stay_in_pairs() {
        let program = Program::from_ops(5, true, vec![], vec![]).unwrap();
        assert_eq!(program.completed(vec![3, 4, 0]), [2, 3, 4, 0, 1]);
    }

    #[test]
    fn an_order_file_is_read_however_it_was_saved() {
        let mut trace = Trace::new("t");
        let _ = ["x[0]", "y", "z"].map(|name| trace.input(name));
        let read = |text: &str| trace.parse_order(&Text::new("o", text));
        for text in [&trace.order_to_text(&[2, 0, 1]), "\u{feff}\"z\";\r\n;\r\nx[0], y # last"] {
            assert_eq!(read(text).unwrap(), [2, 0, 1]);
        }
        assert!(read("z y").unwrap_err().cause.contains("`x_0` is missing"));
        assert!(read("z\nz").unwrap_err().to_string().contains("o:2:1: `z` is listed twice"));
    }
}
