//! The steps of networks in CMN, BUM and CSDT.

mod offers;

pub use offers::Offer;
