//! Files of the energy calculi.

use super::Statement;

#[derive(Clone, Debug)]
pub struct EnergyModel {
    pub statements: Vec<Statement<EnergyProposition>>,
}

#[derive(Clone, Debug)]
pub enum EnergyProposition {}
