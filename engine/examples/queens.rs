//! Counts the ways to put N queens on a board, and prints one.
//!
//!     cargo run --release -p bddlab-engine --example queens -- 8

use bddlab_engine::{Bdd, Manager, Result, Setup};

/// Whether a queen in one square attacks another in a later row, or in the same one.
fn attacks((row, column): (u32, u32), (other_row, other_column): (u32, u32)) -> bool {
    let across = column.abs_diff(other_column);
    match other_row.checked_sub(row) {
        Some(0) => across > 0,
        Some(down) => across == 0 || across == down,
        None => false,
    }
}

/// There is a queen in this square, and none where it attacks.
fn safe_queen(manager: &mut Manager, size: u32, square: u32) -> Result<Bdd> {
    let place = |square: u32| (square / size, square % size);
    let attacked = (0..size * size).filter(|&other| attacks(place(square), place(other)));
    manager.cube(attacked.map(|other| (other, false)).chain([(square, true)]))
}

fn main() -> Result<()> {
    let size = std::env::args().nth(1).and_then(|size| size.parse().ok()).unwrap_or(8_u8).into();
    let mut manager = Manager::new(Setup::new(size * size))?;
    let mut board = manager.constant(true);
    for row in 0..size {
        let mut somewhere = manager.constant(false);
        for square in row * size..(row + 1) * size {
            let queen = safe_queen(&mut manager, size, square)?;
            somewhere = manager.or(&somewhere, &queen)?;
        }
        board = manager.and(&board, &somewhere)?;
    }
    println!("{} solutions", manager.count_models(&board));
    for row in manager.one_model(&board).unwrap_or_default().chunks(size.max(1) as usize) {
        println!("{}", String::from_iter(row.iter().map(|&queen| if queen { 'Q' } else { '.' })));
    }
    Ok(())
}
