//! Tables, plots and a web page, made from stored results alone.
//!
//! ```
//! use bddlab_report::Report;
//! use bddlab_results::{Outcome, Provenance, Run, Writer};
//!
//! let folder = tempfile::tempdir()?;
//! let mut writer = Writer::open(folder.path(), &Provenance::default())?;
//! for (config, seconds) in [("old", 2.0), ("new", 1.0)] {
//!     let mut run = Run::new("adder", config, Outcome::Ok);
//!     run.seconds = Some(seconds);
//!     writer.append(run)?;
//! }
//! let report = Report::of_results(&[writer.folder().clone()]);
//! assert!(report.findings[0].contains("0.500×"));
//! report.write(folder.path())?;
//! assert!(folder.path().join("index.html").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod breakdown;
mod comparison;
mod files;
mod findings;
mod history;
mod labels;
mod latex;
mod number;
mod page;
mod pairs;
mod plots;
mod print;
mod profile;
mod provenance;
mod report;
mod shape;
mod spool;
mod startup;
mod table;
mod tables;
mod terminal;
mod value;
mod width;
mod winner;
mod wrap;

pub use comparison::{comparison_markdown, comparison_text};
pub use number::{bytes, count, seconds};
pub use profile::timeline;
pub use report::Report;
pub use shape::Shape;
pub use table::Table;
pub use width::Width;
