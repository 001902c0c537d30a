//! From where on a finding is worth the user's attention.

/// A unit's own data count as telling when they fix its elasticity to within this standard error.
pub const TELLING_ERROR: f64 = 0.15;
/// The same for the elasticity of its price.
pub const TELLING_PRICE_ERROR: f64 = 0.6;
/// Sales look late if the latest have fallen by this share, and further than noise explains.
pub const LEAST_FALL: f64 = 0.12;
/// A test and the history disagree when they are this many standard deviations apart.
pub const DISAGREEMENT: f64 = 2.3;
/// Endogeneity, a shift or synergy is mentioned from this chance on.
pub const LIKELY: f64 = 0.75;
/// Chains have not settled if their split R-hat is above this, and their means differ by more than this share.
pub const UNSETTLED_R_HAT: f64 = 1.1;
pub const UNSETTLED_GAP: f64 = 0.15;
/// Channels whose spend is correlated beyond this cannot be told apart.
pub const TOGETHER: f64 = 0.95;
/// With no link likelier than this, the search has found none.
pub const FAINT_LINK: f64 = 0.25;
/// The coming price of an exposure is mentioned if its logarithm lies this far from the mean's.
pub const NOTABLE_PRICE: f64 = 0.1;
