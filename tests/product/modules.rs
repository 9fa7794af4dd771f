//! The built-in modules: their names, their steps, and the files that they write.

use std::io::Cursor;

use serde_json::{Value, json};

use crate::cases::{folder_of, suite};
use crate::support::Folder;

const RED: [u8; 3] = [0xF4, 0x43, 0x36];
const WHITE: [u8; 3] = [255; 3];

/// The value of a program, or its error's message.
fn outcome(folder: &Folder, flags: &str, program: &str) -> String {
    let result = folder.feed(&format!("run - --json {flags}"), program).json();
    result["error"]["message"].as_str().or(result["value"].as_str()).unwrap().to_owned()
}

fn value(flags: &str, program: &str) -> String {
    outcome(&Folder::new(), flags, program)
}

fn steps(flags: &str, program: &str) -> Vec<Value> {
    Folder::new().feed(&format!("step - --format json {flags}"), program).json_lines()
}

struct Png {
    pixels: Vec<u8>,
    frames: u32,
}

impl Png {
    fn read(folder: &Folder, name: &str) -> Png {
        let bytes = std::fs::read(folder.path(name)).unwrap();
        let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
        assert_eq!(reader.info().size(), (512, 512));
        let frames = reader.info().animation_control.map_or(1, |control| control.num_frames);
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        Png { pixels, frames }
    }

    fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.pixels[3 * (512 * y + x)..][..3].try_into().unwrap()
    }
}

/// Whether a pixel has the colour of a letter in a case's `grid`, where `?` is on an edge. A part
/// that lies deeper fades towards white, by a share of at most `deepest`.
fn has_colour(pixel: [u8; 3], letter: char, deepest: f64) -> bool {
    let colour = match letter {
        '?' => return true,
        '.' => WHITE,
        '#' => [0; 3],
        'r' => RED,
        'g' => [0x4C, 0xAF, 0x50],
        'b' => [0x21, 0x96, 0xF3],
        'i' => [0x3F, 0x51, 0xB5],
        'p' => [0xAA, 0x00, 0xFF],
        'y' => [0xFF, 0xEB, 0x3B],
        _ => panic!("`{letter}` is no colour"),
    };
    let mut fades = (0..=200).map(|step| f64::from(step) / 200.0).filter(|fade| *fade <= deepest);
    fades.any(|fade| {
        let faded = colour.map(f64::from).map(|channel| channel + fade * (255.0 - channel));
        faded.iter().zip(pixel).all(|(wanted, seen)| (wanted - f64::from(seen)).abs() <= 4.0)
    })
}

/// A `grid` has a letter for the middle of each square of 16 by 16 pixels.
#[test]
fn the_pictures_are_those_of_source_academy() {
    let mut cases = suite("academy");
    cases.retain(|case| case["expect"]["grid"].is_array());
    assert!(cases.len() > 30);
    for case in cases {
        let (folder, expected) = (folder_of(&case), &case["expect"]);
        folder.source("run main.js --media out").succeeds();
        let picture = Png::read(&folder, "out/1.png");
        let deepest = expected["deepest"].as_f64().unwrap();
        for (y, row) in expected["grid"].as_array().unwrap().iter().enumerate() {
            for (x, letter) in row.as_str().unwrap().chars().enumerate() {
                let pixel = picture.at(16 * x + 8, 16 * y + 8);
                assert!(
                    has_colour(pixel, letter, deepest),
                    "{} at {x}, {y}: {pixel:?}",
                    case["id"]
                );
            }
        }
    }
}

#[test]
fn every_example_in_the_modules_is_right() {
    let page = Folder::new().source("library").succeeds();
    let mut checked = 0;
    for section in page.split("## Module ").skip(1) {
        let module = section.lines().next().unwrap();
        let examples =
            section.lines().filter_map(|row| row.strip_suffix("` |")?.rsplit_once("| `"));
        for (expression, expected) in examples.filter_map(|(_, cell)| cell.split_once("` is `")) {
            for flags in ["-c 1", "--lazy", "--typed --engine stepper"] {
                assert_eq!(
                    value(&format!("--use {module} {flags}"), &format!("{expression};")),
                    expected
                );
            }
            checked += 1;
        }
    }
    assert!(checked > 10);
}

#[test]
fn a_later_module_wins_and_the_program_may_declare_its_names_again() {
    assert_eq!(value("--use curve --use rune", "scale(2, heart);"), "<Rune>");
    assert_eq!(value("", "// use=rune,curve chapter=1\nx_of(scale(2, 1, 1)(unit_line)(1));"), "2");
    assert_eq!(value("--use rune", "const square = x => x * x; square(3);"), "9");
    assert_eq!(
        value("--use rune", "heart = 1;"),
        "`heart` is predeclared, so it cannot be assigned"
    );
    assert_eq!(value("--use sound", "const pair = 1; get_duration(violin(60, 2));"), "2");
    assert!(value("", "// use=runes\n1;").contains("did you mean \"rune\""));
}

#[test]
fn runes_are_equal_only_to_themselves_also_after_a_collection() {
    let program = "const r = red(heart); let deep = r;
        for (let i = 0; i < 20000; i = i + 1) { deep = flip_vert(deep); }
        list(r === r, r === red(heart), show(heart) === heart);";
    assert_eq!(value("--use rune", program), "[true, [false, [true, null]]]");
}

#[test]
fn a_prelude_is_an_enclosing_scope_of_any_chapter() {
    let prelude = "import { heart } from 'rune'; let calls = 0; const base = 10;
        function count() { calls = calls + 1; return calls + base; }";
    let folder = Folder::new().with("given.js", prelude);
    for engine in ["vm", "stepper"] {
        let flags = format!("-c 1 --prelude given.js --engine {engine}");
        assert_eq!(outcome(&folder, &flags, "const base = 0; count() + count() + calls;"), "25");
        assert_eq!(outcome(&folder, &flags, "heart;"), "<Rune>");
    }
    let replies =
        folder.feed("repl -c 1 --prelude given.js", "count()\nconst base = 0;\ncount()\n");
    assert_eq!(replies.succeeds(), "11\n12\n");
}

#[test]
fn a_transcript_cannot_name_a_prelude_outside_the_root() {
    let transcript = "$ source run --prelude ../secret.js -e 'secret;'\n1\n";
    let folder = Folder::new().with("secret.js", "const secret = 1;").with("in/t.txt", transcript);
    assert_eq!(folder.source("replay in/t.txt").status, 0);
    assert!(folder.source("replay in/t.txt --root in").stdout.contains("--root"));
}

#[test]
fn what_is_missing_is_named_with_its_remedy() {
    let help = |program| {
        Folder::new().feed("check - --json", program).json()["diagnostics"][0]["help"].to_string()
    };
    assert!(help("show(1);").contains("import { show } from \\\"rune\\\";"));
    assert!(help("import { arc } from 'curve'; scale(1, 1, 1);").contains("--use curve"));
    assert_eq!(help("square(3);"), "null");
    assert!(
        value("", "import { f } from 'pix_n_flix';").contains("\"pix_n_flix\" is not available")
    );
    assert!(value("--use rune --engine wasm", "heart;").contains("\"rune\" does not compile"));
    assert!(value("--use rune --wasm", "1;").contains("cannot use the module \"rune\""));
    assert!(value("--use rune", "from_url('http://localhost/a.png');").contains("--allow-net"));
    assert!(value("--use sound", "play(sine_sound(1, 365 * 86400));").contains("too long"));
}

#[test]
fn use_at_the_prompt_reaches_earlier_functions_and_replaces_earlier_names() {
    let input = "const f = () => scale(2, heart);\n:use rune\nf()\n:use curve\nf()\nis_function(scale(1, 1, 1))\n";
    let output = Folder::new().feed("repl", input).succeeds();
    let values: Vec<_> = output.lines().filter(|line| !line.contains("predeclared")).collect();
    assert_eq!(values, ["<Rune>", "<Rune>", "true"]);
}

#[test]
fn a_call_into_a_module_is_one_step_and_callbacks_are_stepped() {
    let program = "const f = r => beside(r, sail); repeat_pattern(2, f, red(heart));";
    let lines = steps("--use rune", program);
    let programs: Vec<_> = lines.iter().filter_map(|line| line["program"].as_str()).collect();
    let expected = [
        "repeat_pattern(2, f, red(heart))",
        "repeat_pattern(2, f, <Rune 1>)",
        "repeat_pattern(… f(<Rune 1>) …)",
        "repeat_pattern(… beside(<Rune 1>, sail) …)",
        "repeat_pattern(… f(<Rune 2>) …)",
        "repeat_pattern(… beside(<Rune 2>, sail) …)",
        "<Rune 3>",
    ];
    assert_eq!(programs, expected);
    assert_eq!(steps("--use sound", "violin(60, 1);").last().unwrap()["steps"], 1);
}

#[test]
fn each_step_with_modules_is_a_program_with_the_same_value() {
    let program = "import { heart, beside, scale as grow } from 'rune';
        import { scale, unit_line, make_point, x_of } from 'curve';
        const r = beside(heart, heart);
        pair(grow(2, beside(r, r)), x_of(scale(3, 1, 1)(t => make_point(t + 1, 0))(1)));";
    let lines = steps("--standalone", program);
    assert!(lines.len() > 8);
    // The last line has the totals.
    for line in &lines[..lines.len() - 1] {
        let standalone = line["standalone"].as_str().unwrap();
        assert_eq!(value("-c 2", standalone), "[<Rune>, 6]", "{standalone}");
    }
}

#[test]
fn saved_runes_keep_their_sharing() {
    let folder = Folder::new();
    let input = "const big = repeat_pattern(40, r => beside(r, r), heart);\n:save a.js\n";
    folder.feed("repl --use rune", input).succeeds();
    assert!(folder.read("a.js").lines().count() < 50);
    assert_eq!(outcome(&folder, "", &(folder.read("a.js") + "stack(big, sail);")), "<Rune>");
}

#[test]
fn media_are_numbered_in_order_and_are_no_output() {
    let program = "show(beside(red(square), blank)); play(sine_sound(440, 0.01));
        animate_rune(1, 2, t => scale(t, heart)); 1;";
    let folder = Folder::new();
    let result = folder.feed("run - --json --media out --use rune,sound", program).json();
    let file = |kind, name| json!({ "kind": kind, "file": std::path::Path::new("out").join(name) });
    let files = [file("picture", "1.png"), file("sound", "2.wav"), file("animation", "3.png")];
    assert_eq!((&result["media"], &result["output"]), (&json!(files), &json!("")));
    let picture = Png::read(&folder, "out/1.png");
    assert_eq!([picture.at(255, 9), picture.at(256, 9)], [RED, WHITE]);
    assert_eq!(hound::WavReader::open(folder.path("out/2.wav")).unwrap().len(), 441);
    assert_eq!(Png::read(&folder, "out/3.png").frames, 2);
}

#[test]
fn the_last_picture_is_saved_and_save_keeps_its_short_forms() {
    let folder = Folder::new();
    let input = "stack(red(square), blank)\n:save-picture a.png\n:save-picture a.svg\n:sa a.js\n";
    folder.feed("repl --use rune", input).succeeds();
    let picture = Png::read(&folder, "a.png");
    assert_eq!([picture.at(9, 255), picture.at(9, 256)], [RED, WHITE]);
    assert!(folder.read("a.svg").to_lowercase().contains("#f44336"));
    assert!(folder.read("a.js").starts_with("// chapter=4 variant=default use=rune"));
}

#[test]
fn equal_pictures_and_sounds_pass_however_they_are_built() {
    let definitions =
        |picture: &str, sound: &str| format!("const p = {picture}; const s = {sound};");
    let model = definitions("beside(heart, sail)", "sine_sound(440, 0.2)");
    let same = definitions(
        "quarter_turn_left(stack(quarter_turn_right(heart), quarter_turn_right(sail)))",
        "make_sound(t => math_sin(880 * math_PI * t), 0.2)",
    );
    let folder = Folder::new()
        .with("t.txt", "$ source repl --use rune,sound\n> p\n> play(s)\n")
        .with("model.js", model)
        .with("same.js", same)
        .with("other.js", definitions("beside(sail, heart)", "sine_sound(494, 0.2)"));
    folder.source("replay t.txt --update --load model.js").succeeds();
    folder.source("replay t.txt --load same.js").succeeds();
    assert!(folder.source("replay t.txt --load other.js").stdout.ends_with(" 2 failed\n"));
}

#[test]
fn the_page_of_steps_has_each_rune_as_a_picture() {
    let page =
        Folder::new().feed("step - --use rune --format html", "beside(heart, sail);").succeeds();
    let captions = page.split("<figcaption>").skip(1).filter_map(|rest| rest.split('<').next());
    assert_eq!(captions.collect::<Vec<_>>(), ["heart", "sail", "&lt;Rune 1&gt;"]);
}
