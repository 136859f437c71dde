use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use ringlab::{Node, Placement, SimdRing};

use crate::{Workdir, assert_has, names, schemes};

#[test]
fn it_prints_the_librarys_answers_in_order() {
    let ring = SimdRing::new([Node::new("a"), Node::new("b").with_weight(2)]).unwrap();
    let expected: String = ["z", "y", "z"]
        .map(|key| format!("{key}\t{}\n", ring.locate(key).unwrap().name()))
        .concat();
    assert_eq!(
        Workdir::new().with("two", "name,weight\na,1\nb,2").run("route --nodes two z y z", 0),
        (expected, String::new())
    );
}

#[test]
fn a_shortfall_of_replicas_is_said() {
    let (answer, note) = Workdir::new().run("route --nodes nodes.csv --replicas 9 key", 0);
    assert_eq!(answer.split(',').count(), 4);
    assert_has(&note, &["only 4 of the 9"]);
}

#[test]
fn a_down_column_moves_only_that_nodes_keys() {
    let dir =
        Workdir::new().with("up", "a\nb\nc\nd").with("down", "name,down\na,\nb,true\nc,no\nd,");
    for scheme in schemes().take(10) {
        let [up, down] =
            ["up", "down"].map(|file| dir.routes(&format!("--nodes {file} --scheme {scheme}")));
        assert!(
            up.iter().zip(&down).all(|(up, down)| down != "b" && (up == down || up == "b")),
            "{scheme}"
        );
    }
}

#[test]
fn an_explanation_gives_the_points_and_the_reason_for_each_skip() {
    let dir = Workdir::new().with("zones", "name,zone,down\na,x,\nb,x,\nc,y,\nd,z,true\ne,z,");
    let all = dir.ok("route --nodes zones --replicas 3 --explain --keys keys.txt");
    assert_has(
        &all,
        &[
            "hash  ",
            "position",
            "point before",
            "its point",
            "d: down",
            "zone x already has",
            "already a replica",
            ": replica 3",
        ],
    );
    dir.write("many", names(5));
    for scheme in schemes() {
        let text =
            dir.ok(&format!("route --nodes many --scheme {scheme} --explain --replicas 2 key"));
        let owner = text.split(['\t', ',']).nth(1).unwrap();
        assert_has(&text, &[&format!("{owner}: the owner"), ": replica 2"]);
        assert!(
            text.lines().all(|line| !line.contains("its point") || line.ends_with(owner)),
            "{text}"
        );
    }
}

#[test]
fn it_answers_a_pipe_as_it_is_fed_and_ends_quietly_when_that_closes() {
    let dir = Workdir::new();
    let mut child = dir
        .command("route --nodes nodes.csv")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut answer) = (child.stdin.take().unwrap(), String::new());
    input.write_all(b"first\n").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    assert!(answer.starts_with("first\tcache-"));
    input.write_all(b"second\n").unwrap();
    drop(input);
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr.len()), (Some(0), 0));
}

#[test]
fn every_command_has_examples_and_completions() {
    let dir = Workdir::new();
    let commands = [
        "list",
        "compare",
        "report",
        "route",
        "balance",
        "plan",
        "simulate",
        "snapshot",
        "agree",
        "completions",
    ];
    commands.iter().for_each(|command| {
        assert_has(
            &dir.ok(&format!("{command} --help")),
            &["Example", &format!("  ringlab {command}")],
        )
    });
    assert_has(&dir.ok("completions bash"), &commands);
    assert_has(&dir.ok("list"), &schemes().collect::<Vec<_>>());
}

#[test]
fn colour_goes_only_where_it_is_wanted() {
    let dir = Workdir::new();
    let coloured = |variables: &[(&str, &str)]| {
        dir.command("list")
            .env_remove("NO_COLOR")
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    let forced = ("CLICOLOR_FORCE", "1");
    assert_eq!(
        [coloured(&[]), coloured(&[forced]), coloured(&[forced, ("NO_COLOR", "1")])],
        [false, true, false]
    );
}
