//! Tables, plots and a web page from stored BDD measurements.
