//! One file for each command.

mod backfill;
pub mod capture;
pub mod check_engine;
pub mod compare;
pub mod equiv;
pub mod fetch;
pub mod gate;
pub mod history;
pub mod list;
pub mod manual;
mod profile;
pub mod record;
pub mod replay;
pub mod report;
pub mod run;
pub mod show;
pub mod slurm;
pub mod tune;
pub mod word;
pub mod worker;
