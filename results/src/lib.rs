//! Records of BDD measurements, their storage, statistics and comparison.
