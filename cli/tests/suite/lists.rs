//! Lists without a header, and text that is no list.

use crate::Workdir;

#[test]
fn lists_are_read_as_they_are_kept() {
    let dir = Workdir::new();
    let inventory = "solo\n[web]\nw[08:10] weight=2 # three\nx:2222 ansible_host=10.0.0.1\n[db]\nd[a:b]\n[db:vars]\nzone=z\n[both:children]\nweb\ndb\n";
    let slices = "kind: List\nitems:\n- kind: EndpointSlice\n  metadata: {name: a-1, labels: {kubernetes.io/service-name: a}}\n  \
        ports: [{name: http, port: 80}, {name: admin, port: 81}]\n  endpoints:\n  - {addresses: ['::1'], conditions: {ready: false}}\n  - addresses: ['::2']\n";
    for (text, pool, members) in [
        ("a,b,c", "", "a b c"),
        ("\"a:1, b:2,\"\n", "", "a:1 b:2"),
        ("cache-1, cache-2,\ncache-3\n", "", "cache-1 cache-2 cache-3"),
        ("a:1 b:2:3\n", "", "a:1 b:2/3.0"),
        (
            "[::1]:80:2\n2001:db8::1:80\n::1\nshard:a\n",
            "",
            "[::1]:80/2.0 2001:db8::1:80 ::1 shard:a",
        ),
        ("---\n- a:1:2 first\n- b\n", "", "first/2.0/a:1 b"),
        (
            "redis://a:1/0?db=1\nunix:/a.sock\nc2hhcmQ=\n",
            "",
            "redis://a:1/0?db=1 unix:/a.sock c2hhcmQ=",
        ),
        ("[only]\na\n", "", "a"),
        ("nodes:\n  - a\n  - b\n", "", "a b"),
        ("Servers:\na\nb\n", "", "a b"),
        ("w[1:2].x\ny\n", "", "w1.x w2.x y"),
        ("[title]\nname,weight\na,2\n", "", "a/2.0"),
        (inventory, "both", "w08/2.0 w09/2.0 w10/2.0 x/10.0.0.1 da/z db/z"),
        (inventory, "ungrouped", "solo"),
        (
            "all:\n  vars: {zone: z}\n  children:\n    web:\n      hosts:\n        a:\n        b: {weight: 2}\n",
            "",
            "a/z b/2.0/z",
        ),
        (
            "$ kubectl get po\nNAME   READY   STATUS    RESTARTS     AGE\na      1/2     Running   1 (3d ago)   4d\nb      1/1     Running   0            4d\n",
            "",
            "a/true b",
        ),
        (slices, "a:admin", "[::1]:81/true [::2]:81"),
        (
            "kind: Endpoints\nsubsets:\n- {addresses: [{ip: 10.0.0.1}], notReadyAddresses: [{ip: 10.0.0.2}], ports: [{port: 80}]}\n",
            "",
            "10.0.0.1:80 10.0.0.2:80/true",
        ),
    ] {
        dir.write("list", text);
        assert_eq!(
            dir.members(&if pool.is_empty() {
                "list".to_owned()
            } else {
                format!("list --pool {pool}")
            }),
            members,
            "{text}"
        );
    }
}

#[test]
fn text_that_is_no_list_is_not_taken_for_one() {
    let dir = Workdir::new();
    for (text, cause) in [
        (&*"[".repeat(200_000), "too long"),
        (&format!("servers: {}", "[".repeat(200_000)), "line 1"),
        ("a::10.0.0.1:80::cx_active::0\n", "/config_dump"),
        ("a::observability_name::a\n", "statistic"),
        ("# Server\nredis_version:7.0.15\n", "CLUSTER NODES"),
        ("used_memory_human:1M\nmem_allocator:libc\nmaxmemory_policy:none\n", "fields with values"),
        ("# pxname,svname,qcur\nweb,web1,0\n", "HAProxy's statistics"),
        ("[mysqld]\nport=3306\n", "line 2"),
        ("[a]\nname = b\n", "no inventory"),
        ("[section]\n", "no nodes"),
        ("[[servers]]\nname = \"a\"\n", "line 2"),
        ("10.0.0.1:80:x\n", "weight \"x\""),
        ("a\nw[1-3]\n", "range"),
        ("PORT=80\nHOST=a\n", "setting"),
        ("<html>\n<body>\n", "markup"),
        ("upstreams:\n  a\n", "heading"),
        ("a\n=====\n", "line 2"),
        ("Hello, world\n", "no header"),
        ("a,x\nb,y\n", "no header"),
        ("cache-a,10.0.0.1\n", "mixes"),
        ("10.0.0.1 11211\n", "the port or the weight"),
        ("${CACHE}:80\n", "template"),
        ("{\"name\": \"es-1\", \"version\": {\"number\": 8}}", "one object"),
        ("kind: Deployment\nmetadata: {name: a}\n", "Deployment"),
        ("NAME   TYPE        AGE\na      ClusterIP   3d\n", "not of pods"),
        ("NAME   READY   STATUS   AGE\na      1/1\n", "line 2"),
    ] {
        dir.write("text", text);
        dir.refuses("route --nodes text key", &[cause]);
    }
}
