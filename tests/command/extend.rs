//! A run goes on to a later end, or with other output.

use crate::resume::{TINY, names, stop, stored_run};
use crate::support::*;

fn resume(bench: &Bench, settings: &[&str]) -> Reply {
    bench.run(&settings.iter().flat_map(|setting| ["--set", setting]).chain(["--resume"]).collect::<Vec<_>>())
}

fn assert_all_near(got: &[f64], wanted: &[f64], tolerance: f64) {
    assert_eq!(got.len(), wanted.len(), "{got:?}");
    got.iter().zip(wanted).for_each(|(&got, &wanted)| assert_near(got, wanted, tolerance));
}

/// The times in `psi.pvd`, each checked against the file that it names.
fn collection(bench: &Bench) -> Vec<f64> {
    let files = bench.files("out");
    let time = |line: &str| {
        let [_, t, _, _, _, name, _] = line.split('"').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let header = String::from_utf8_lossy(&files[name]);
        let own = header.split_once("TimeValue").unwrap().1.split(['>', '<']).nth(1).unwrap();
        assert_near(own.split(' ').next().unwrap().parse().unwrap(), t.parse().unwrap(), 1e-14);
        t.parse().unwrap()
    };
    String::from_utf8_lossy(&files["psi.pvd"]).lines().filter(|line| line.starts_with("<DataSet")).map(time).collect()
}

fn gif_frames(bytes: &[u8]) -> usize {
    gif::DecodeOptions::new().read_info(bytes).unwrap().into_iter().count()
}

/// The steps of 0.1 differ by rounding, and the kicks add a step before the first end and act exactly at it.
#[test]
fn a_finished_run_goes_on_as_if_unbroken() {
    let kicks = "equation.potential=x*delta(t - 0.13) + x*delta(t - 0.3)";
    for physics in ["equation.exact=sin(pi*x/4)*exp(-i*pi^2*t/32)", kicks] {
        let bench = Bench::new(format!("{TINY}[output]\ncsv_every = 1"));
        let later = [physics, "time.end=0.7", "time.steps=7"];
        let whole = bench.run_with(&later).json();
        let columns = ["t", "norm", "mean_x", "mean_px"].map(|name| (name, bench.column(name)));

        bench.run_with(&[physics]).ends(0, &[]);
        resume(&bench, &[physics, "time.end=0.7"]).ends(2, &["time grid", "t = 0.3", "steps of the same length"]);
        let resumed = resume(&bench, &later).json();
        for key in ["steps", "dofs", "norm", "error_indicator", "dg_error"] {
            assert_near(resumed[key].as_f64().unwrap_or(0.0), whole[key].as_f64().unwrap_or(0.0), 1e-9);
        }
        assert_eq!(resumed["problem_id"], whole["problem_id"]);
        columns.iter().for_each(|(name, wanted)| assert_all_near(&bench.column(name), wanted, 1e-10));
        assert_eq!(resume(&bench, &later).json(), resumed);
    }
}

#[test]
fn earlier_output_keeps_its_names_and_its_times() {
    let bench = Bench::new(format!("{TINY}[output]\nframes = 2\nvtu = true\npng = true\ngif = true\nprobes = [1]"));
    bench.run(&[]).ends(0, &[]);
    let before = bench.files("out");
    resume(&bench, &["output.npz=true"]).ends(0, &["is finished", "raise time.end"]);
    let later = ["time.end=0.8", "time.steps=8", "output.frames=3", "output.npz=true", "output.probes=[2]"];
    bench.run(&["--set", later[0], "--set", later[1]]).ends(2, &["different problem", "--resume"]);
    assert_eq!(bench.files("out"), before);

    resume(&bench, &later).ends(0, &["series.1.csv", "psi.1.gif"]);
    let after = bench.files("out");
    for name in ["psi_0000.vtu", "psi_0001.vtu", "psi_0001.png"] {
        assert_eq!(after[name], before[name]);
    }
    assert_eq!([&after["series.1.csv"], &after["psi.1.gif"]], [&before["series.csv"], &before["psi.gif"]]);
    assert_all_near(&collection(&bench), &[0.0, 0.3, 0.4, 0.8], 1e-14);
    assert_all_near(&bench.column("t"), &[0.4, 0.8], 1e-14);
    assert_eq!(gif_frames(&after["psi.gif"]), 2);
    assert!(after.contains_key("psi_0002.npz") && !after.contains_key("psi_0001.npz"));

    // The map is that of an unbroken run, to within a row.
    bench.run_with(&later).ends(0, &[]);
    let pixels = |bytes: &[u8]| {
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels.into_iter().map(f64::from).collect::<Vec<_>>()
    };
    assert_all_near(&pixels(&after["map.png"]), &pixels(&bench.files("out")["map.png"]), 8.0);
    assert!(!names(&bench).contains(".1."));
}

#[test]
fn pictures_can_begin_with_the_later_steps() {
    let bench = Bench::new(TINY);
    bench.run(&[]).ends(0, &[]);
    resume(&bench, &["time.end=0.4", "time.steps=4", "output.png=true", "output.frames=2"]).ends(0, &[]);
    assert_eq!(names(&bench), "final-state.bin map.png psi_0001.png summary.json trefftz-files.txt");
}

#[test]
fn a_stopped_run_takes_other_output_and_notices_deleted_frames() {
    let long = TINY.replace("end = 0.3\nsteps = 3", "end = 3\nsteps = 600");
    let bench = Bench::new(long + "[output]\ntimes = [0, 0.01, 3]\nvtu = true\ngif = true\ncsv_every = 1");
    stop(&bench, "TERM", 6).ends(1, &["interrupted"]);
    std::fs::remove_file(bench.path("out/psi_0001.vtu")).unwrap();
    resume(&bench, &["output.slice=[1]"]).ends(2, &["output.slice", "earlier value"]);

    std::fs::rename(bench.path("out/checkpoint.bin"), bench.path("kept")).unwrap();
    resume(&bench, &[]).ends(2, &["checkpoint.bin or summary.json is missing", "restore"]);
    std::fs::rename(bench.path("kept"), bench.path("out/checkpoint.bin")).unwrap();

    let later = ["time.end=3.1", "time.steps=620", "output.times=[0.005, 3.1]", "output.subdivisions=2"];
    let reply = resume(&bench, &later);
    reply.ends(0, &["missing", "psi_0001.vtu"]);
    assert!(reply.json()["warnings"].to_string().contains("psi_0001.vtu"));
    assert_eq!(collection(&bench), [0.0, 3.1]);
    assert_eq!(gif_frames(&bench.files("out")["psi.gif"]), 3);
    assert_eq!(bench.column("t").len(), 621);

    std::fs::remove_file(bench.path("out/psi_0002.vtu")).unwrap();
    resume(&bench, &later).ends(0, &["missing", "psi_0002.vtu"]);
}

#[test]
fn a_run_stopped_in_format_1_goes_on_to_a_later_end() {
    let bench = stored_run("stopped-1-driven");
    let before = bench.files("out").remove("series.csv").unwrap();
    resume(&bench, &["time.end=4.2"]).ends(2, &["time grid"]);
    resume(&bench, &["time.end=4.2", "time.steps=210"]).ends(0, &[]);
    assert!(bench.files("out")["series.csv"].starts_with(&before));
    assert_all_near(&bench.column("t"), &Vec::from_iter((0..=21).map(|k| 0.2 * f64::from(k))), 1e-14);

    let bench = stored_run("stopped-1");
    resume(&bench, &["time.end=1.001", "time.steps=3003"]).ends(0, &[]);
    assert_eq!(bench.column("t"), [0.0, 0.5005, 1.001]);
    assert_eq!(gif_frames(&bench.files("out")["psi.gif"]), 3);
}

#[test]
fn lines_added_to_the_series_are_kept() {
    let bench = Bench::new(format!("{TINY}[output]\ncsv_every = 1"));
    bench.run(&[]).ends(0, &[]);
    let annotated = [&bench.files("out")["series.csv"][..], b"# mine\n"].concat();
    bench.write("out/series.csv", &annotated);
    resume(&bench, &["time.end=0.4", "time.steps=4"]).ends(0, &["has grown", "series.1.csv"]);
    assert_eq!(bench.column("t").len(), 5);
    bench.run_with(&[]).ends(0, &[]);
    assert_eq!(bench.files("out")["series.1.csv"], annotated);
}
