//! Estimates of ratios. Times multiply, so all arithmetic is on logarithms.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// With fewer values than this there is no interval.
const LEAST_VALUES: usize = 3;
/// The share of the values that a trimmed estimate leaves out at each end, as disturbed.
const TRIMMED: f64 = 0.2;
/// Far in its tails, a trimmed mean strays more than Student's distribution says. With this share
/// of the degrees of freedom, its intervals hold there too, as a test shows.
const TRIMMED_FREEDOM: f64 = 0.85;

/// A ratio, and how well it is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    log_ratio: f64,
    /// The standard error and its degrees of freedom.
    pub(crate) spread: Option<(f64, f64)>,
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    let lower = values[(values.len() - 1) / 2];
    Some((upper + lower) / 2.0)
}

fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

impl Estimate {
    pub(crate) fn new(ratio: f64, spread: Option<(f64, f64)>) -> Self {
        Self { log_ratio: ratio.ln(), spread }
    }

    /// Student's estimate from independent log-ratios.
    pub fn from_logs(logs: &[f64]) -> Option<Self> {
        Self::without_ends(logs, 0.0)
    }

    /// The estimate from a trimmed mean, so that a few disturbed runs neither shift the ratio nor
    /// widen its interval.
    pub(crate) fn trimmed(logs: &[f64]) -> Option<Self> {
        Self::without_ends(logs, TRIMMED)
    }

    /// The error is Yuen's, which is Student's if nothing is left out.
    fn without_ends(logs: &[f64], share: f64) -> Option<Self> {
        let mut sorted: Vec<f64> = logs.iter().copied().filter(|log| log.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len() as f64;
        let cut = (share * count) as usize;
        let kept = &sorted[cut..sorted.len() - cut];
        let least = *kept.first()?;
        let most = *kept.last()?;
        let winsorised: Vec<f64> = sorted.iter().map(|value| value.clamp(least, most)).collect();
        let spread = (kept.len() >= LEAST_VALUES).then(|| {
            let freedom = kept.len() as f64 - 1.0;
            let squares = variance(&winsorised) * (count - 1.0);
            let error = (squares / (freedom * kept.len() as f64)).sqrt();
            (error, if cut > 0 { TRIMMED_FREEDOM * freedom } else { freedom })
        });
        Some(Self { log_ratio: mean(kept), spread })
    }

    /// Welch's estimate from two samples of logarithms that are not paired.
    pub(crate) fn unpaired(numerators: &[f64], denominators: &[f64]) -> Option<Self> {
        Some(Self::from_logs(numerators)?.over(Self::from_logs(denominators)?))
    }

    /// This divided by an estimate that is independent of it.
    pub(crate) fn over(self, below: Self) -> Self {
        let spread = self.spread.zip(below.spread).map(|((a, a_freedom), (b, b_freedom))| {
            let error = a.hypot(b);
            let freedom = error.powi(4) / (a.powi(4) / a_freedom + b.powi(4) / b_freedom);
            (error, if freedom.is_finite() { freedom } else { a_freedom })
        });
        Self { log_ratio: self.log_ratio - below.log_ratio, spread }
    }

    pub(crate) fn inverse(self) -> Self {
        self.centred_on(-self.log_ratio)
    }

    /// The same spread round another ratio.
    pub(crate) fn centred_on(self, log_ratio: f64) -> Self {
        Self { log_ratio, ..self }
    }

    /// A ratio that no noise touches.
    pub(crate) fn exact(ratio: f64) -> Self {
        Self { log_ratio: ratio.ln(), spread: Some((0.0, 1.0)) }
    }

    /// The geometric mean of the ratios.
    pub fn ratio(&self) -> f64 {
        self.log_ratio.exp()
    }

    /// The interval at a confidence such as 0.95. There is none below three values.
    pub fn interval(&self, confidence: f64) -> Option<[f64; 2]> {
        let (error, freedom) = self.spread.filter(|_| (0.0..1.0).contains(&confidence))?;
        let student = StudentsT::new(0.0, 1.0, freedom).ok()?;
        let margin = error * student.inverse_cdf(0.5 + confidence / 2.0);
        Some([(self.log_ratio - margin).exp(), (self.log_ratio + margin).exp()])
    }

    /// Whether the 95% interval exists and leaves out 1.
    pub fn is_conclusive(&self) -> bool {
        self.interval(0.95).is_some_and(|[low, high]| low > 1.0 || high < 1.0)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub fn normal(random: &mut fastrand::Rng) -> f64 {
        (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
    }

    /// The values are those of SciPy's `ttest_1samp` and `ttest_ind(equal_var=False)`.
    #[test]
    fn intervals_agree_with_scipy() {
        let first = [0.10, 0.25, 0.05, 0.18, 0.90, 0.12, 0.16, 0.02, 0.21, 0.14];
        let second = [0.01, -0.04, 0.03, 0.0];
        let cases = [
            (Estimate::from_logs(&first), [0.03331864, 0.39268136]),
            (Estimate::unpaired(&first, &second), [0.03197178, 0.39402822]),
        ];
        for (estimate, expected) in cases {
            let interval = estimate.unwrap().interval(0.95).unwrap().map(f64::ln);
            assert!(
                interval
                    .iter()
                    .zip(expected)
                    .all(|(ours, theirs): (_, f64)| (ours - theirs).abs() < 1e-7),
                "{interval:?}"
            );
        }
        // That of `mstats.trimmed_mean_ci` has the same centre, and is too narrow.
        let [low, high] = Estimate::trimmed(&first).unwrap().interval(0.95).unwrap().map(f64::ln);
        assert!(low < 0.08746562 && (low + high - 0.08746562 - 0.21586771).abs() < 1e-7);
        assert_eq!(Estimate::from_logs(&first[..2]).unwrap().interval(0.95), None);
        assert_eq!(Estimate::from_logs(&[]), None);
    }

    /// Normal values are the hardest case: with heavier tails, trimming errs on the safe side.
    #[test]
    fn a_trimmed_interval_misses_no_more_often_than_it_claims_at_a_small_level() {
        const LEVEL: f64 = 0.001;
        const TRIES: u32 = 150_000;
        let mut random = fastrand::Rng::with_seed(2);
        for rounds in [5, 8, 12, 20] {
            let mut draw = || {
                let logs: Vec<f64> = (0..rounds).map(|_| normal(&mut random)).collect();
                Estimate::trimmed(&logs).unwrap()
            };
            let error_of = |estimate: Estimate| estimate.spread.unwrap().0;
            let first = draw().centred_on(0.0);
            let quantile = first.interval(1.0 - LEVEL).unwrap()[1].ln() / error_of(first);
            let misses =
                |estimate: &Estimate| estimate.log_ratio.abs() > quantile * error_of(*estimate);
            let missed = (0..TRIES).map(|_| draw()).filter(misses).count() as f64;
            let rate = missed / f64::from(TRIES) / LEVEL;
            println!("{rounds} rounds miss {rate} times as often as stated");
            assert!((0.3..=1.0).contains(&rate));
        }
    }

    #[test]
    fn intervals_cover_the_truth_as_often_as_they_claim() {
        let mut random = fastrand::Rng::with_seed(1);
        for rounds in [3, 10] {
            let covers = |_: &u32| {
                let logs: Vec<f64> =
                    (0..rounds).map(|_| 1.2_f64.ln() + 0.1 * normal(&mut random)).collect();
                let [low, high] = Estimate::from_logs(&logs).unwrap().interval(0.95).unwrap();
                (low..high).contains(&1.2)
            };
            assert!((3760..3840).contains(&(0..4000).filter(covers).count()));
        }
    }
}
