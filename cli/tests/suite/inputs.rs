//! Nodes and keys files as people save them.

use crate::{Workdir, assert_has};

fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

#[test]
fn untidy_files_give_the_result_of_a_clean_one() {
    let clean = "name,weight,zone\ncafé,1,x\nb,1.5,y\nc,1,x\n";
    let dir = Workdir::new().with("clean", clean);
    let expected = dir.routes("--nodes clean --replicas 2");
    let texts = [
        &format!("\u{feff}{clean}"),
        &clean.replace('\n', "\r\n"),
        &clean.replace('\n', "\r"),
        &clean.replace(',', "\t"),
        &format!("```csv\n{clean}```\n"),
        "Name;Weight;Zone\ncafé;1;x\nb;1,5;y\nc;;x",
        " AZ , Host , WEIGHT \nx,café,\ny,b,1.5\nx,c,1",
        "Our cache tier\n\nserver,owner,weight,rack\n# retired: z\ncafé,ops,1,x\n,,,\n\"b\",ops,1.5,y\nc,,1,x\n\n",
        r#"[{"name":"café","zone":"x"},{"host":"b","weight":1.5,"az":"y"},{"name":"c","zone":"x"}]"#,
    ];
    let legacy = b"name,weight,zone\ncaf\xe9,1,x\nb,1.5,y\nc,1,x\n".to_vec();
    for file in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16(clean), legacy])
    {
        dir.write("untidy", &file);
        assert_eq!(
            dir.routes("--nodes untidy --replicas 2"),
            expected,
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn a_wrong_file_is_refused_with_its_line_cause_and_remedy() {
    let dir = Workdir::new();
    for (file, causes) in [
        ("name\na\nb\na", &["bad.csv", "line 4", "already on line 2", "rename"][..]),
        ("name,weight\na,-1", &["line 2", "\"-1\"", "write one such as"]),
        ("name,weight\na,NaN", &["line 2", "NaN"]),
        ("name,weight\na,\"1,000\"", &["line 2", "ambiguous"]),
        ("name,weight\na,0\nb,0", &["every weight is 0"]),
        ("name,weight\n,2", &["line 2", "name is empty"]),
        ("name,down\na,maybe", &["line 2", "true or false"]),
        ("name,down\na,true", &["no node can serve"]),
        ("host,server\na,b", &["line 1", "could both be the name"]),
        ("a,2\nb,3", &["line 1", "no header"]),
        ("name,weight", &["no nodes"]),
        ("", &["no nodes"]),
        ("[{\"name\": \"a\"},", &["JSON"]),
        ("name,weight\na,1000000\nb,1000000", &["points", "limit of 67108864"]),
    ] {
        dir.write("bad.csv", file);
        dir.refuses("route --nodes bad.csv key", causes);
    }
    dir.write("mixed", b"caf\xc3\xa9\nna\xefve\n");
    dir.refuses("route --nodes mixed key", &["line 2 is not UTF-8"]);
    dir.refuses("route --nodes absent.csv key", &["absent.csv"]);
    dir.refuses("route --nodes . key", &["folder"]);
    dir.refuses("route --nodes - --keys -", &["standard input"]);
    dir.refuses("route --nodes nodes.csv --scheme jump key", &["line 4", "cannot honour weights"]);
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let dir = Workdir::new()
        .with("long.txt", vec![b'k'; (1 << 20) + 1])
        .with("most.txt", vec![b'k'; 1 << 20]);
    dir.refuses("route --nodes nodes.csv --keys long.txt", &["line 1", "1 MiB"]);
    assert_eq!(dir.ok("route --nodes nodes.csv --keys most.txt").len(), (1 << 20) + 9);
    std::fs::File::create(dir.0.path().join("huge")).unwrap().set_len((64 << 20) + 1).unwrap();
    dir.refuses("route --nodes huge key", &["64 MiB"]);
    dir.write("many", (0..1_000_001).map(|node| format!("{node}\n")).collect::<String>());
    dir.refuses("route --nodes many --scheme jump key", &["1,000,000 nodes"]);
    dir.refuses("compare --nodes 1000001", &["1,000,000 nodes"]);
    dir.refuses("route --nodes nodes.csv --scheme maglev:table_size=99999999999 key", &["slots"]);
}

#[test]
fn a_misspelling_gets_the_nearest_valid_word() {
    let dir = Workdir::new().with("typo.csv", "name,wieght\na,1\nb,2");
    let notes = dir.run("plan --from typo.csv --to typo.csv", 0).1;
    assert_has(&notes, &["\"wieght\" is ignored", "did you mean \"weight\""]);
    assert_eq!(notes.lines().count(), 1);
    dir.refuses("route --nodes nodes.csv --scheme maglve key", &["did you mean \"maglev\""]);
    dir.refuses(
        "route --nodes nodes.csv --scheme simd-ring:vnode=3 key",
        &["did you mean \"vnodes\""],
    );
    dir.refuses(
        "route --nodes nodes.csv --scheme simd-ring:hash=xxh key",
        &["did you mean \"xxh3\""],
    );
    dir.refuses("compare --need weigths", &["did you mean \"weights\""]);
}

#[test]
fn a_keys_bytes_are_never_altered() {
    let dir = Workdir::new().with("one", "only");
    let expected = " a \tonly\n#b\tonly\né\tonly\n";
    for keys in [
        b" a \n\n#b\n\xc3\xa9".to_vec(),
        b"\xef\xbb\xbf a \r\n#b\r\n\xc3\xa9\r\n".to_vec(),
        b" a \r#b\r\xc3\xa9\r".to_vec(),
        utf16(" a \r\n#b\r\né"),
    ] {
        dir.write("keys", keys);
        assert_eq!(dir.ok("route --nodes one --keys keys"), expected);
    }
    dir.write("keys", b"caf\xe9\n\x1b[2J\n");
    assert_eq!(
        dir.command("route --nodes one --keys keys").output().unwrap().stdout,
        b"caf\xe9\tonly\n\x1b[2J\tonly\n"
    );
}

#[test]
fn names_and_keys_stay_text() {
    let dir = Workdir::new()
        .with("odd.csv", "name\n=1+1\n<script>x</script>\nesc\u{1b}[2J\u{9b}\n")
        .with("odd.txt", "@cmd\n".repeat(9));
    let plan = "plan --from odd.csv --remove =1+1 --remove <script>x</script>";
    assert_has(&dir.ok("balance --nodes odd.csv --format csv"), &["\n'=1+1,"]);
    assert_has(
        &dir.ok("plan --from nodes.csv --to odd.csv --keys odd.txt --format csv"),
        &["\n'@cmd,"],
    );
    for line in ["balance --nodes odd.csv --keys odd.txt --out page", &format!("{plan} --out page")]
    {
        assert!(!dir.ok(line).contains(['\u{1b}', '\u{9b}']));
        assert!(
            !dir.read("page/index.html").contains("<script>x")
                && dir.read("page/index.html").contains("&lt;script&gt;x")
        );
    }
    assert!(!dir.ok("snapshot --nodes odd.csv").contains(['\u{1b}', '\u{9b}']));
    assert_eq!(dir.json("balance --nodes odd.csv")["nodes"][2]["name"], "esc\u{1b}[2J\u{9b}");
}
