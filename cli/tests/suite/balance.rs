use ringlab::KeyHash;

use crate::{Workdir, assert_has, names, number, schemes, sum};

#[test]
fn every_schemes_shares_are_those_that_route_gives() {
    // twemproxy's hash clumps keys that differ only in their last digits.
    let scrambled =
        (0..5000_u64).map(|key| format!("{:x}\n", KeyHash::XXH3.hash(&key.to_le_bytes())));
    let dir = Workdir::new().with("five", names(5)).with("keys.txt", scrambled.collect::<String>());
    for scheme in schemes() {
        let arguments = format!("--nodes five --scheme {scheme}");
        let (report, routes) =
            (dir.json(&format!("balance {arguments} --keys keys.txt")), dir.routes(&arguments));
        assert!((sum(&report["nodes"], "share") - 1.0).abs() < 1e-9, "{scheme}");
        for node in report["nodes"].as_array().unwrap() {
            let routed =
                routes.iter().filter(|name| node["name"] == **name).count() as f64 / 5000.0;
            assert_eq!(number(&node["keys_share"]), routed, "{scheme}");
            // Five standard errors of a fifth of 5,000 keys.
            assert!((number(&node["share"]) - routed).abs() < 0.03, "{scheme}: {node}");
        }
    }
}

#[test]
fn heirs_are_those_that_a_plan_for_the_failure_gives() {
    let dir = Workdir::new()
        .with("up", "name,weight\na,1\nb,2\nc,3\nd,1")
        .with("down", "name,weight,down\na,1,\nb,2,true\nc,3,\nd,1,");
    for scheme in ["simd-ring", "nginx", "haproxy", "libmemcached", "envoy-maglev"] {
        let node = &dir.json(&format!("balance --nodes up --scheme {scheme}"))["nodes"][1];
        let plan = dir.json(&format!("plan --from up --to down --scheme {scheme}"));
        let flow =
            plan["flows"].as_array().unwrap().iter().find(|flow| flow["from"] == "b").unwrap();
        assert_eq!(node["heirs"][0]["name"], flow["to"], "{scheme}");
        assert!(
            (number(&node["heirs"][0]["part"]) * number(&node["share"]) - number(&flow["share"]))
                .abs()
                < 1e-9,
            "{scheme}"
        );
    }
}

#[test]
fn the_virtual_nodes_that_it_advises_pass_the_check() {
    let dir = Workdir::new().with("twelve", names(12));
    let (table, failure) = dir.run("balance --nodes twelve --max-peak 1.03", 1);
    assert_has(&table, &["█", "Largest gap", "minimum", "deviation"]);
    assert_has(&failure, &["over --max-peak 1.03"]);
    let advice = dir.json("balance --nodes twelve --target-peak 1.03")["tuning"]["scheme"]
        .as_str()
        .unwrap()
        .to_owned();
    dir.ok(&format!("balance --nodes twelve --max-peak 1.03 --scheme {advice}"));
}

#[test]
fn hot_keys_are_named_and_fail_a_check() {
    let dir = Workdir::new();
    dir.write("hot.txt", dir.read("keys.txt") + &"celebrity\n".repeat(5000));
    let hot = &dir.json("balance --nodes nodes.csv --keys hot.txt")["keys"]["hot"];
    assert!(
        hot.as_array().unwrap().len() == 1
            && hot[0]["key"] == "celebrity"
            && number(&hot[0]["share"]) == 0.5,
        "{hot}"
    );
    assert_has(
        &dir.run("balance --nodes nodes.csv --keys hot.txt --max-peak 1.5", 1).0,
        &["celebrity"],
    );
}

#[test]
fn bad_arguments_are_refused() {
    let dir = Workdir::new().with("empty", "\n");
    dir.refuses("balance --nodes nodes.csv --max-peak 0.5", &["at least 1"]);
    dir.refuses("balance --nodes nodes.csv --keys empty", &["no keys"]);
    dir.refuses("balance --nodes nodes.csv --out nodes.csv", &["cannot write"]);
}

#[test]
fn balance_advises_the_sizes_that_the_published_run_was_tuned_to() {
    let published = std::fs::read(crate::root().join("reports/results.json")).unwrap();
    let results: serde_json::Value = serde_json::from_slice(&published).unwrap();
    let size =
        results["sizes"].as_array().unwrap().iter().find(|size| size["nodes"] == 100).unwrap();
    let dir = Workdir::new()
        .with("hundred", (1..=100).map(|at| format!("10.0.0.{at}:11211\n")).collect::<String>());
    let mut compared = 0;
    for tuning in size["tunings"].as_array().unwrap().iter().filter(|at| at["growth"].is_null()) {
        let too_small = match tuning["scheme"].as_str().unwrap() {
            "simd-ring" => "simd-ring:vnodes=10",
            "rendezvous-table" => "rendezvous-table:slots=128",
            "slot-table" => "slot-table:slots=128",
            _ => continue,
        };
        let advice = dir.json(&format!(
            "balance --nodes hundred --scheme {too_small} --target-peak {}",
            tuning["peak"]
        ));
        assert_eq!(advice["tuning"]["scheme"], tuning["tuned"]);
        compared += 1;
    }
    assert_eq!(compared, 9);
}
