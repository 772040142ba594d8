//! Levels of thousands of nodes, which fill the level-wise engine's batches, chunks and pages.

use bddlab_engine::{
    Bdd, ClassicSettings, Counters, Engine, Fingerprint, Manager, Operator, Setup, SweepSettings,
};

const HALF: u32 = 12;

/// Joins the conjunctions of each upper variable with the lower one that is `shift` places on.
fn pairs(manager: &mut Manager, join: Operator, shift: u32) -> Bdd {
    (0..HALF).fold(manager.constant(false), |all, upper| {
        let [a, b] = [upper, HALF + (upper + shift) % HALF].map(|x| manager.variable(x).unwrap());
        let both = manager.apply(Operator::AND, &a, &b).unwrap();
        manager.apply(join, &all, &both).unwrap()
    })
}

fn run(engine: Engine) -> ((Fingerprint, u64), Counters) {
    let manager = &mut Manager::new(Setup::new(2 * HALF + 1).on(engine)).unwrap();
    let f = pairs(manager, Operator::OR, 0);
    let g = pairs(manager, Operator::XOR, 1);
    let h = pairs(manager, Operator::OR, 5);
    let set = manager.set(&[1, 7, HALF + 2, HALF + 9]).unwrap();
    let mut results =
        vec![manager.ite(&f, &g, &h).unwrap(), manager.rel_prod(&set, &f, &g).unwrap()];
    results.push(manager.forall(&set, &results[0]).unwrap());
    // One renaming keeps the order and one does not. The last also has a function and a constant.
    let x: Vec<Bdd> = (0..=2 * HALF).map(|variable| manager.variable(variable).unwrap()).collect();
    let other = manager.xor(&x[2], &x[20]).unwrap();
    for pairs in [
        (0..2 * HALF).map(|variable| (variable, x[variable as usize + 1].clone())).collect(),
        vec![(9, x[15].clone()), (15, x[9].clone())],
        vec![(10, other), (11, manager.constant(true)), (13, x[0].clone())],
    ] {
        let substitution = manager.substitution(pairs);
        results.push(manager.compose(&h, &substitution).unwrap());
    }
    drop((f, g, h));
    manager.collect().unwrap();
    let counters = manager.counters();
    let diagram = manager.diagram(&results);
    manager.check_invariants().unwrap();
    ((diagram.fingerprint(), diagram.size()), counters)
}

fn sweep(change: impl FnOnce(&mut SweepSettings)) -> Engine {
    let mut settings = SweepSettings::default();
    settings.switch = Some(20);
    settings.initial_nodes = 1000;
    change(&mut settings);
    Engine::Sweep(settings)
}

#[test]
fn any_number_of_threads_agrees_with_the_recursion() {
    let (expected, _) = run(Engine::Classic(ClassicSettings::default()));
    assert!(expected.1 > 20_000);
    for (threads, grain) in [(1, 512), (2, 1), (2, 512), (9, 40)] {
        let engine = sweep(|settings| (settings.threads, settings.grain) = (threads, grain));
        assert_eq!(run(engine).0, expected, "{threads} threads, grain {grain}");
    }
}

#[test]
fn vector_instructions_and_prefetching_change_no_counter() {
    let plain = run(sweep(|settings| (settings.simd, settings.prefetch) = (false, false)));
    assert!(plain.1.sweeps > 0 && plain.1.collections > 1);
    assert_eq!(run(sweep(|_| ())), plain);
}

/// The sub-operations that `work` takes on the default engine, after f and g were built.
fn cost(work: impl FnOnce(&mut Manager, &Bdd, &Bdd) -> Bdd) -> (u64, Option<bool>) {
    let manager = &mut Manager::new(Setup::new(2 * HALF)).unwrap();
    let f = pairs(manager, Operator::OR, 0);
    let g = pairs(manager, Operator::XOR, 1);
    manager.collect().unwrap();
    let before = manager.counters().sub_operations;
    let result = work(manager, &f, &g);
    (manager.counters().sub_operations - before, manager.as_constant(&result))
}

#[test]
fn a_product_that_is_settled_by_one_path_is_not_swept() {
    let (conjunction, _) = cost(|manager, f, g| manager.and(f, g).unwrap());
    let (product, value) = cost(|manager, f, g| {
        let all = manager.set(&Vec::from_iter(0..2 * HALF)).unwrap();
        manager.rel_prod(&all, f, g).unwrap()
    });
    assert_eq!(value, Some(true));
    assert!(conjunction > 10_000 && product < 200, "{conjunction} and {product}");
}

#[test]
fn a_half_that_cannot_matter_is_not_quantified() {
    const DEPTH: u32 = 100;
    let manager =
        &mut Manager::new(Setup::new(DEPTH + 2 * HALF).on(sweep(|s| s.switch = None))).unwrap();
    let mut wide = manager.constant(false);
    for upper in DEPTH..DEPTH + HALF {
        let both = manager.set(&[upper, upper + HALF]).unwrap();
        wide = manager.xor(&wide, &both).unwrap();
    }
    let top = manager.variable(0).unwrap();
    let narrow = manager.set(&Vec::from_iter(1..DEPTH)).unwrap();
    let f = manager.ite(&top, &wide, &narrow).unwrap();
    let set = manager.set(&Vec::from_iter((0..DEPTH).chain([DEPTH + 2 * HALF - 1]))).unwrap();
    let before = manager.counters().sub_operations;
    let result = manager.exists(&set, &f).unwrap();
    assert_eq!(manager.as_constant(&result), Some(true));
    assert_eq!(manager.counters().sub_operations - before, u64::from(DEPTH));
}

#[test]
fn a_sweep_remembers_what_an_earlier_one_found() {
    let mut settings = SweepSettings::default();
    settings.switch = Some(0);
    settings.cache_size = Some(1 << 20);
    let manager = &mut Manager::new(Setup::new(2 * HALF).on(Engine::Sweep(settings))).unwrap();
    let f = pairs(manager, Operator::OR, 0);
    let g = pairs(manager, Operator::XOR, 1);
    let start = manager.counters().sub_operations;
    manager.and(&f, &g).unwrap();
    let first = manager.counters().sub_operations - start;
    // A new question, whose parts were all asked before.
    let half = manager.cofactor(&f, 0, true).unwrap();
    let top = manager.variable(0).unwrap();
    let narrowed = manager.and(&top, &half).unwrap();
    let start = manager.counters().sub_operations;
    manager.and(&narrowed, &g).unwrap();
    let second = manager.counters().sub_operations - start;
    assert!(first > 10_000 && second < first / 100, "{first} and {second}");
}

#[test]
fn a_sweep_that_is_stopped_half_way_leaves_no_trace() {
    let (expected, _) = cost(|manager, f, g| manager.xor(f, g).unwrap());
    for threads in [1, 2] {
        let engine = sweep(|settings| (settings.threads, settings.grain) = (threads, 1));
        let setup = Setup::new(2 * HALF).on(engine);
        let stop = setup.stop.clone();
        let manager = &mut Manager::new(setup).unwrap();
        let f = pairs(manager, Operator::OR, 0);
        let g = pairs(manager, Operator::XOR, 1);
        let mut torn_sweeps = 0;
        // The delays grow until sweeps get through, and start again if too few were hit.
        for microseconds in (0..5000).step_by(25).cycle().take(4000) {
            manager.collect().unwrap();
            let before = manager.counters();
            let result = std::thread::scope(|scope| {
                scope.spawn(|| {
                    std::thread::sleep(std::time::Duration::from_micros(microseconds));
                    stop.time_is_up();
                });
                manager.xor(&f, &g)
            });
            stop.reset();
            let after = manager.counters();
            let is_deep = after.sub_operations - before.sub_operations > expected / 10;
            torn_sweeps += u32::from(result.is_err() && after.sweeps > before.sweeps && is_deep);
            let sum = manager.xor(&f, &g).unwrap();
            assert_eq!(manager.xor(&sum, &g).unwrap(), f);
            if torn_sweeps == 10 {
                break;
            }
        }
        assert!(torn_sweeps > 0);
        manager.check_invariants().unwrap();
    }
}
