//! Settings that are one of a few named values.

/// A setting with a fixed list of values. The first is the default.
pub trait Choice: Copy + PartialEq + 'static {
    /// Every value, with its name and a short description.
    const ALL: &'static [(Self, &'static str, &'static str)];

    /// The value with this name.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    /// The name that users type.
    fn name(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.1)
    }
}

impl Choice for bool {
    const ALL: &'static [(Self, &'static str, &'static str)] =
        &[(true, "on", ""), (false, "off", "")];
}

/// Declares an enum and its [`Choice`] list, so that the two cannot drift apart.
macro_rules! choices {
    ($(#[$doc:meta])* $name:ident { $($value:ident = $text:expr => $about:expr,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $about] $value,)+
        }

        impl $crate::Choice for $name {
            const ALL: &'static [(Self, &'static str, &'static str)] =
                &[$((Self::$value, $text, $about),)+];
        }

        impl Default for $name {
            fn default() -> Self {
                <Self as $crate::Choice>::ALL[0].0
            }
        }
    };
}
pub(crate) use choices;
