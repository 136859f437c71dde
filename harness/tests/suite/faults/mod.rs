//! Plain schemes with a switch for each fault that users have met in other libraries.
//! The tests and the fuzz target `planted` show that the laws catch every one.

pub mod rendezvous;
pub mod ring;
pub mod sorted_vec;
pub mod textbook;

use ringlab_harness::laws::{Law, Trial};

/// Each fault's name, the laws that it breaks, and a scheme that has it.
pub fn planted() -> impl Iterator<Item = (String, &'static [Law], Trial<'static>)> {
    let rings = ring::FAULTS.into_iter().map(|(fault, laws)| {
        let build = move |nodes, hash| ring::Faulty::new(nodes, hash, Some(fault));
        (format!("{fault:?}"), laws, Trial::new("faulty", build))
    });
    let textbooks = textbook::FAULTS.into_iter().map(|(fault, laws)| {
        let build = move |nodes, _| textbook::Faulty::new(nodes, 0, Some(fault));
        (format!("{fault:?}"), laws, Trial::new("faulty", build))
    });
    let vectors = sorted_vec::FAULTS.into_iter().map(|(fault, laws)| {
        let build = move |nodes, _| sorted_vec::Faulty::new(nodes, Some(fault));
        (format!("{fault:?}"), laws, Trial::new("faulty", build))
    });
    rings.chain(textbooks).chain(vectors).chain(rendezvous::FAULTS.into_iter().map(
        |(fault, laws)| {
            let build = move |nodes, hash| rendezvous::Faulty::new(nodes, hash, Some(fault));
            (format!("{fault:?}"), laws, Trial::new("faulty", build))
        },
    ))
}
