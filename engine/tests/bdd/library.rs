//! What a program that uses the manager as its BDD package relies on.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use bddlab_engine::{Bdd, Error, MAX_VARIABLES, Manager, Setup};

use crate::setups::engines;
use crate::truth::Tables;

const SIX: Tables = Tables(6);

#[test]
fn handles_are_equal_and_hash_alike_if_their_functions_do_whatever_happens_between() {
    for engine in engines() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut manager = Manager::new(Setup::new(6).on(engine.clone())).unwrap();
        let hasher = RandomState::new();
        let tables: Vec<u128> = (0..12).map(|_| random.u64(..).into()).collect();
        let mut kept = HashMap::new();
        for round in 0..80 {
            let table = tables[random.usize(..tables.len())];
            let f = SIX.build(&mut manager, table);
            let (earlier, hash) = kept.entry(table).or_insert((f.clone(), hasher.hash_one(&f)));
            assert!(*earlier == f && *hash == hasher.hash_one(&f), "{engine:?}");
            assert_eq!(kept.values().filter(|(other, _)| *other == f).count(), 1);
            match round % 8 {
                1 => manager.collect().unwrap(),
                3 => manager.sift().unwrap(),
                5 | 6 => drop(kept.remove(&table)),
                _ => {}
            }
        }
        manager.check_invariants().unwrap();
    }
}

/// The truth table of `f`, from its nodes alone.
fn walk(manager: &mut Manager, f: &Bdd) -> u128 {
    let Some([low, high]) = manager.children(f) else {
        return SIX.tabulate(|_| manager.as_constant(f).unwrap());
    };
    let variable = manager.top_variable(f).unwrap();
    let level = |f| manager.top_variable(f).map_or(6, |top| manager.level_of(top).unwrap());
    assert!(level(f) < level(&low).min(level(&high)));
    let holds = SIX.tabulate(|row| row >> variable & 1 == 1);
    !holds & walk(manager, &low) | holds & walk(manager, &high)
}

#[test]
fn variables_come_later_and_nodes_can_be_walked() {
    for engine in engines() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut manager = Manager::new(Setup::new(0).on(engine.clone())).unwrap();
        assert_eq!(manager.add_variables(4), Ok(0..4));
        let short = u128::from(random.u16(..));
        let early = Tables(4).build(&mut manager, short);
        manager.sift().unwrap();
        let fifth = manager.new_variable().unwrap();
        assert_eq!(manager.top_variable(&fifth), Some(4));
        assert_eq!(manager.add_variables(1), Ok(5..6));
        let long = u128::from(random.u64(..));
        let late = SIX.build(&mut manager, long);
        let short = short * 0x0001_0001_0001_0001;
        let results = [
            (manager.and(&early, &late), short & long),
            (manager.or(&early, &late), short | long),
            (manager.xor(&early, &late), short ^ long),
            (manager.implies(&early, &late), SIX.not(short) | long),
            (manager.cube([(5, true), (1, false), (5, true)]), SIX.tabulate(|row| row & 34 == 32)),
            (manager.cube([(2, true), (2, false)]), 0),
        ];
        for (f, table) in results {
            assert_eq!(walk(&mut manager, &f.unwrap()), table, "{engine:?}");
        }
        assert_eq!(manager.cube([(6, true)]), Err(Error::UnknownVariable));
        assert_eq!(manager.add_variables(MAX_VARIABLES), Err(Error::TooManyVariables));
        manager.check_invariants().unwrap();
    }
}

#[test]
fn a_substitution_and_a_set_stay_right_when_their_nodes_move() {
    let mut manager = Manager::new(Setup::new(6)).unwrap();
    let x: Vec<_> = (0..6).map(|variable| manager.variable(variable).unwrap()).collect();
    let garbage = [manager.xor(&x[3], &x[5]).unwrap(), manager.or(&x[0], &x[4]).unwrap()];
    let both = manager.and(&x[3], &x[4]).unwrap();
    let set = manager.set(&[0, 3]).unwrap();
    let substitution = manager.substitution([(1, both.clone())]);
    let f = manager.and(&x[0], &x[1]).unwrap();
    let expected = manager.and(&x[0], &both).unwrap();
    drop(garbage);
    for change in [Manager::collect, Manager::sift, Manager::collect] {
        assert_eq!(manager.compose(&f, &substitution).unwrap(), expected);
        assert_eq!(manager.exists(&set, &expected).unwrap(), x[4]);
        change(&mut manager).unwrap();
    }
}

#[test]
fn an_empty_substitution_from_another_manager_is_not_taken_for_a_later_one() {
    let foreign = Manager::new(Setup::new(2)).unwrap().substitution([]);
    let mut manager = Manager::new(Setup::new(2)).unwrap();
    let x = manager.variable(0).unwrap();
    let y = manager.variable(1).unwrap();
    let own = manager.substitution([(0, y.clone())]);
    assert_eq!(manager.compose(&x, &foreign).unwrap(), x);
    assert_eq!(manager.compose(&x, &own).unwrap(), y);
}
