//! Files of the network calculi.

use super::Statement;

#[derive(Clone, Debug)]
pub struct NetworkModel {
    pub statements: Vec<Statement<NetworkProposition>>,
}

#[derive(Clone, Debug)]
pub enum NetworkProposition {}
