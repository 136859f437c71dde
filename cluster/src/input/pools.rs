//! Which of a file's pools is meant.

use anyhow::bail;
use ringlab::internal::text;

/// One pool of a file: an upstream, a backend, a cluster or a group.
pub(super) struct ListedPool<T> {
    pub(super) name: String,
    /// Whether it hashes keys in any way, modelled or not.
    pub(super) hashes: bool,
    pub(super) content: T,
}

/// The pool that was asked for, the only one, or the only one that hashes, which is then noted.
/// `kind` is the system's word for a pool.
pub(super) fn choose<T>(
    mut pools: Vec<ListedPool<T>>,
    asked: Option<&str>,
    kind: &str,
    notes: &mut Vec<String>,
) -> anyhow::Result<ListedPool<T>> {
    let named: Vec<usize> = (0..pools.len())
        .filter(|&index| asked.is_none_or(|asked| pools[index].name == asked))
        .collect();
    let hashing: Vec<usize> = named.iter().copied().filter(|&index| pools[index].hashes).collect();
    let names =
        |of: &[usize]| of.iter().take(200).map(|&index| &*pools[index].name).collect::<Vec<_>>();
    match (&named[..], &hashing[..], asked) {
        (&[only], ..) => Ok(pools.swap_remove(only)),
        (_, &[only], _) => {
            notes.push(format!(
                "{:?} is the only {kind} that hashes, so it is taken",
                pools[only].name
            ));
            Ok(pools.swap_remove(only))
        }
        _ if pools.is_empty() => bail!("it has no {kind}; give the file that holds one"),
        ([], _, Some(asked)) => {
            let all = pools.iter().take(200).map(|pool| &*pool.name);
            bail!("it has no {kind} {asked:?}; {}", text::suggest(asked, all))
        }
        (.., Some(asked)) => {
            bail!("more than one {kind} is called {asked:?}; copy one to its own file")
        }
        (_, [], None) => {
            bail!(
                "it has more than one {kind}, and none hashes keys; --pool says why for each of {}",
                names(&named).join(", ")
            )
        }
        (.., None) => bail!(
            "it has more than one {kind}; choose with --pool from {}",
            names(&hashing).join(", ")
        ),
    }
}
