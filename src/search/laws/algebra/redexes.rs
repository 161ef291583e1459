//! The parts of a site to which a law or a small game may apply.

use itertools::Itertools;

use super::sites::{Site, Soup};
use crate::kernel::laws::algebra::rules::{Private, Rule, replicate, replicated};
use crate::model::{Agent, Form};

/// Part of a site, as a law wants to see it, and the rest.
pub struct Redex {
    pub agent: Agent,
    pub context: Soup,
}

/// The laws that may apply at a site.
pub fn redexes(site: &Site) -> Vec<(Rule, Redex)> {
    let (soup, mut found) = (&site.soup, Vec::new());
    for (index, part) in soup.parts.iter().enumerate() {
        let alone =
            |agent: &Agent| Redex { agent: agent.clone(), context: soup.without(&[index], None) };
        if let Form::Tau(_) = part.form() {
            found.push((Rule::SilentPrefixIsInert, alone(part)));
        }
        let Some(body) = replicated(part) else { continue };
        if let Some(twin) = soup.parts[..index].iter().position(|other| other == part) {
            let context = soup.without(&[twin, index], None);
            found.push((
                Rule::BangTwice,
                Redex { agent: Agent::par(part.clone(), part.clone()), context },
            ));
        }
        let molecules = Soup::of(body, &mut site.taken.clone()).molecules();
        match molecules.len() {
            0 => {}
            1 => found.push((Rule::BangBang, alone(&replicate(&molecules[0])))),
            _ => found
                .push((Rule::BangPar, alone(&replicate(&Agent::parallel(molecules.into_iter()))))),
        }
    }
    for &(hint, name) in &soup.names {
        found.extend(on_channel(soup, Private { hint, name }));
    }
    found
}

/// A handshake on a private name, or a step in handing its server to the clients.
fn on_channel(soup: &Soup, private: Private) -> Vec<(Rule, Redex)> {
    let users = soup.users_of(private.name);
    let redex = |first: Agent, second: &Agent| Redex {
        agent: private.around(&Agent::par(first, second.clone())),
        context: soup.without(&users, Some(private.name)),
    };
    let mut clients = users.iter().map(|&index| soup.parts[index].clone()).collect_vec();
    let Some(position) = clients.iter().position(|part| private.served_by(part).is_some()) else {
        let orders = clients.iter().permutations(2).take(if clients.len() == 2 { 2 } else { 0 });
        return orders.map(|two| (Rule::HandshakeIsInert, redex(two[0].clone(), two[1]))).collect();
    };
    let server = clients.remove(position);
    let is_recursive =
        private.served_by(&server).is_some_and(|body| body.names().contains(&private.name));
    let clients = Agent::parallel(clients.into_iter());
    let rules = [Some(Rule::ServerDistributes), (!is_recursive).then_some(Rule::HandshakeIsInert)];
    rules.into_iter().flatten().map(|rule| (rule, redex(clients.clone(), &server))).collect()
}

/// The handshake of a server with its one client, which `on_channel` leaves if it would never end.
pub fn calls_itself(soup: &Soup) -> Option<Redex> {
    let &[(hint, name)] = &soup.names[..] else { return None };
    on_channel(soup, Private { hint, name }).pop().filter(|_| soup.parts.len() == 2).map(|it| it.1)
}

/// The calls, cases and silent prefixes, and the users of each private name if it is all that
/// they begin with.
pub fn groups(soup: &Soup) -> Vec<Redex> {
    let is_single =
        |part: &Agent| matches!(part.form(), Form::Call(..) | Form::Case(_) | Form::Tau(_));
    let singles = soup.parts.iter().positions(is_single).map(|index| Redex {
        agent: soup.parts[index].clone(),
        context: soup.without(&[index], None),
    });
    let private = soup.names.iter().filter_map(|&(hint, name)| {
        let users = soup.users_of(name);
        let parts = users.iter().map(|&index| soup.parts[index].clone());
        let is_inward = parts.clone().all(|part| match replicated(&part).unwrap_or(&part).form() {
            Form::Output(output) => output.subject.mentions(name),
            Form::Input(input) => input.subject.mentions(name),
            _ => true,
        });
        let agent = Private { hint, name }.around(&Agent::parallel(parts));
        is_inward.then(|| Redex { agent, context: soup.without(&users, Some(name)) })
    });
    singles.chain(private).collect()
}
