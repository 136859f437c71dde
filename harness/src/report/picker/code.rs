//! The program that the page offers with an answer.

use super::View;
use crate::results::{Family, Profile};

/// The end of every program of ringlab's, before which more can be put.
const END: &str = "    Ok(())\n";

const REPLICAS: &str = "    for &index in pool.replicas(\"user:42\", &mut [0; 3]).iter() {
        println!(\"a replica is on {}\", pool.members()[index].name());
    }
";

/// The program for the winner. If the winner is a user's own it is for the best other that fits, and a
/// remark says so.
pub(super) fn offered(view: &View<'_>) -> (Option<String>, Option<String>) {
    let wants_replicas = view.question.needs_replicas();
    let mut fits = view.fits_and_others().0.iter().map(|row| row.profile);
    let found = fits.find_map(|profile| Some((&profile.name, program(profile, wants_replicas)?)));
    let remark = view.winner.filter(|profile| profile.example.is_none()).map(|winner| {
        let other = found
            .as_ref()
            .map(|(name, _)| format!(" This is for {name}, the best other that fits."));
        format!("ringlab does not have the code of {}.{}", winner.name, other.unwrap_or_default())
    });
    (found.map(|(_, program)| program), remark)
}

fn program(profile: &Profile, wants_replicas: bool) -> Option<String> {
    let example = profile.example.as_ref()?;
    let features = match profile.family {
        // Another crate's program starts with its own command to add that crate.
        Family::ThirdParty => return Some(example.clone()),
        Family::System => " --features systems",
        _ if profile.name.contains("hash=") => " --features hashes",
        _ => "",
    };
    let replicas = if wants_replicas { REPLICAS } else { "" };
    // No registry has the library, so adding it takes a path.
    Some(format!(
        "// With a checkout of ringlab beside your crate:\n// cargo add ringlab --path ../ringlab/impls{features}\n{}",
        example.replace(END, &format!("{replicas}{END}"))
    ))
}
