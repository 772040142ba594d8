//! Records a program of one's own as a trace: `cargo run --example record > majority.trace`.

use bddlab_drivers::{Own, Package, Recorder};
use bddlab_engine::Setup;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let names = ["a", "b", "c", "d", "e"];
    let mut package = Recorder::new(Own::new(Setup::new(5))?, "majority", names);

    // at_least[k] is true where k or more of the inputs so far are.
    let mut at_least = vec![package.constant(false)?; 4];
    at_least[0] = package.constant(true)?;
    for input in 0..5 {
        let vote = package.input(input)?;
        for k in (1..4).rev() {
            at_least[k] = package.ite(&vote, &at_least[k - 1], &at_least[k])?;
        }
    }
    package.output("majority", &at_least[3]);
    Ok(package.into_trace().write(std::io::stdout())?)
}
