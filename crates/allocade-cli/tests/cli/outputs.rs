use std::process::Stdio;

use crate::shell::{Run, Shell, WORKED_EXAMPLE, assert_mentions};

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let json = Shell::new().run("next paper.csv --policy hold --budget 12 --format json").json();
    let plan = &json["plans"][0];
    assert_eq!((plan["policy"].as_str(), plan["budget"].as_f64()), (Some("hold"), Some(12.0)));
    assert!(plan["portfolio"].is_null() && !plan["period"].is_null() && plan["warnings"].is_array());
    assert_eq!((plan["units"][0]["unit"].as_str(), plan["units"][0]["spend"].as_f64()), (Some("a"), Some(8.0)));
}

#[test]
fn the_ending_of_the_output_picks_its_format() {
    let shell = Shell::new();
    for (file, start) in [("p.csv", "unit,spend,last_spend"), ("p.JSON", "{"), ("p.xlsx", "PK"), ("p.txt", "Plan for")]
    {
        assert_eq!(shell.run(&format!("next paper.csv --policy hold --output {file}")).out, "");
        let bytes = std::fs::read(shell.path(file)).unwrap();
        assert!(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').starts_with(start), "{file}");
    }
    assert_mentions(&shell.refusal("next paper.csv --output plan.pdf"), &["--output", ".xlsx"]);
}

#[test]
fn no_input_is_written_over() {
    let shell = Shell::new();
    for flags in ["--output ./paper.csv", "--fill-in paper.csv", "--units units.csv --output units.csv"] {
        shell.refusal(&format!("next paper.csv --policy hold {flags}"));
    }
    shell.refusal("optimize curves.csv --budget 5 --output curves.csv");
    shell.refusal("read paper.csv --output paper.csv");
    assert_eq!(shell.read("paper.csv"), WORKED_EXAMPLE);
    assert_mentions(&shell.refusal("next paper.csv --output a.csv --fill-in ./a.csv"), &["same file"]);
}

#[test]
fn a_slip_of_the_hand_costs_no_history() {
    let shell = Shell::new();
    assert_mentions(&shell.refusal("next --units units.csv --budget 50000 --fill-in paper.csv"), &["new name"]);
    assert_mentions(&shell.refusal("next --report paper.csv history.csv"), &[".html"]);
    assert_eq!(shell.read("paper.csv"), WORKED_EXAMPLE);
}

#[test]
fn a_failed_run_leaves_the_old_output() {
    let shell = Shell::new().with("plan.csv", "last week's plan");
    shell.refusal("next paper.csv --policy hold --budget 100 --max-change 5 --output plan.csv");
    assert_eq!(shell.read("plan.csv"), "last week's plan");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let shell = Shell::new();
    for line in ["read history.csv", "next history.csv --policy hold", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = shell.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure_of_its_own_kind() {
    let full = Stdio::from(std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap());
    let run = Run::expect(1, Shell::new().command("read paper.csv").stdout(full).output().unwrap());
    assert_mentions(&run.err, &["error: cannot write to standard output"]);
}

#[test]
fn control_codes_in_names_never_reach_the_terminal() {
    let history = "m,period,unit,spend,sales\nx\x1b[2J,1,\x1b[31mgone,5,5\nx\x1b[2J,2,y\x1b]0;x\x07,5,5\n";
    let shell = Shell::new().with("h.csv", history);
    for line in ["next h.csv --by m --policy hold", "read h.csv --by m"] {
        let run = shell.run(line);
        assert!((run.out + &run.err).chars().all(|c| c == '\n' || !c.is_control()), "{line}");
    }
}
