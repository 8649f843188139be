//! `--report`, as JSON and as a page.

use serde_json::json;

use crate::support::{Scratch, title};

fn input() -> String {
    [
        title(1, "Eins$xFremd\n036F $9300\n036F $9200"),
        title(2, "Zwei\n099Z $aA$bB$bC\n036F $9300"),
        title(3, "Drei\n037A <script>alert('&')</script>"),
        "002@ $0Tp1\n003@ $04\n".to_owned(),
    ]
    .concat()
}

#[test]
fn the_json_report_accounts_for_records_findings_subfields_and_links() {
    let scratch = Scratch::new();
    scratch.write("in.pp", input());
    scratch.tiny("convert in.pp --report r.json --rejects bad").exits(3);
    let report = scratch.json("r.json");

    let records = json!({ "read": 4, "written": 2, "rejected": 1, "skipped": 1 });
    assert_eq!(report["records"], records);
    assert_eq!(
        report["inputs"],
        json!([{ "name": "in.pp", "format": "plain", "encoding": "utf-8", "records": records }])
    );
    assert_eq!(report["rejects"], json!(["bad"]));
    assert_eq!(report["subfields"], json!({ "mapped": 7, "ignored": 2, "unmapped": 4 }));
    let unmapped = json!([
        { "field": "099Z", "count": 3, "codes": { "a": 1, "b": 2 } },
        { "field": "021A", "count": 1, "codes": { "x": 1 } },
    ]);
    assert_eq!(report["unmapped"], unmapped);
    let links = json!({ "unresolved": 3, "records": 2, "missing_ids": ["200", "300"], "missing_ids_cut": false });
    assert_eq!(report["links"], links);

    let [error, unresolved, warning] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!((&error["severity"], &error["examples"][0]["id"]), (&json!("error"), &json!("3")));
    assert_eq!((&unresolved["kind"], &unresolved["count"]), (&json!("unresolved-link"), &json!(3)));
    assert_eq!((&warning["kind"], &warning["count"]), (&json!("unknown-tag"), &json!(1)));
    assert_eq!(warning["fields"], json!([{ "field": "099Z", "count": 1 }]));
    let example = &warning["examples"][0];
    let place = ["input", "line", "record", "id", "field"].map(|key| example[key].clone());
    assert_eq!(place, [json!("in.pp"), json!(10), json!(2), json!("2"), json!("099Z")]);
    assert!(example["text"].as_str().unwrap().contains("021A $aZwei\n"));
}

#[test]
fn the_page_stands_alone_and_shows_record_text_as_text() {
    let scratch = Scratch::new();
    scratch.write("<i>.pp", input());
    scratch.tiny("convert <i>.pp --report r.html").exits(3);
    let page = scratch.text("r.html");
    for part in ["<dd id=\"read\">4<", "&lt;i&gt;.pp", "037A &lt;script&gt;alert('&amp;')", "4000 Title", "200 300"] {
        assert!(page.contains(part), "{part} is not in {page}");
    }
    for part in ["<script", "<i>", "src=", "href=", "url(", "@import"] {
        assert!(!page.contains(part), "{part}");
    }
}
