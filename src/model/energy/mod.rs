//! Files of the energy calculi.

use super::Statement;

#[derive(Clone, Debug)]
pub struct EnergyModel {
    pub statements: Vec<Statement<EnergyProposition>>,
}

#[derive(Clone, Debug)]
pub enum EnergyProposition {}

pub(super) fn load(
    parser: &mut crate::syntax::Parser,
    _: &mut super::resolve::Session,
) -> crate::syntax::Checked<EnergyModel> {
    Err(parser.span().fault("pebum cannot be read yet"))
}
