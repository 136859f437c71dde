//! What a run was made on.

use std::path::Path;
use std::process::Command;

use crate::results::Machine;

fn output(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn processor() -> Option<String> {
    let Ok(info) = std::fs::read_to_string("/proc/cpuinfo") else {
        return output(Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]))
            .or_else(|| std::env::var("PROCESSOR_IDENTIFIER").ok());
    };
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    // A virtual machine's name for its processor is often only the brand.
    let model = field("cpu family").zip(field("model"));
    let model = model.map(|(family, model)| format!(" (family {family}, model {model})"));
    Some(format!("{}{}", field("model name")?, model.unwrap_or_default()))
}

/// The commit, if this program runs from inside the checkout that it was built in.
fn commit() -> Option<String> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent()?;
    // An installed program may be older than the checkout, so it must still be where Cargo built it.
    let profile_folder = Path::new(env!("OUT_DIR")).ancestors().nth(3)?;
    let program = std::env::current_exe().ok()?;
    (program.starts_with(profile_folder.canonicalize().ok()?) && checkout.join(".git").exists())
        .then_some(())?;
    let git =
        |arguments: &[&str]| output(Command::new("git").current_dir(checkout).args(arguments));
    let edits = git(&["status", "--porcelain", "--", ".", ":!reports"])?;
    let commit = git(&["rev-parse", "--short=10", "HEAD"])?;
    Some(if edits.is_empty() { commit } else { format!("{commit}, with edits") })
}

pub(crate) fn describe() -> Machine {
    Machine {
        processor: processor().unwrap_or_else(|| "unknown".to_owned()),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        system: format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH),
        compiler: env!("RINGLAB_COMPILER").to_owned(),
        optimised: !cfg!(debug_assertions),
        vector_path: ringlab::VectorPath::best().to_string(),
        release: env!("CARGO_PKG_VERSION").to_owned(),
        commit: commit(),
        date: today(),
    }
}

/// The day, in UTC.
pub fn today() -> String {
    jiff::Timestamp::now().strftime("%Y-%m-%d").to_string()
}
