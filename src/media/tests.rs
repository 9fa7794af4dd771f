use std::f64::consts::{FRAC_PI_2, TAU};
use std::io::Cursor;
use std::rc::Rc;

use proptest::prelude::*;

use super::screen::{self, Colours, Protocol};
use super::*;
use crate::runtime::scene::*;
use crate::testing::seeded;

const BLACK: Rgb = [0; 3];
const SHAPES: [Shape; 10] = {
    use Shape::*;
    [Square, Sail, Triangle, Corner, Nova, Rcross, Circle, Pentagram, Heart, Ribbon]
};

fn go_on(_: usize) -> Result<(), Halt> {
    Ok(())
}

fn shape(shape: Shape) -> Rune {
    Rune::new(Form::Shape(shape))
}

fn moved([width, height]: [f64; 2], origin: [f64; 2], rune: &Rune) -> Rune {
    Rune::new(Form::Mapped(Affine { origin, ..Affine::scaling(width, height) }, rune.clone()))
}

fn turned(angle: f64, rune: &Rune) -> Rune {
    let (sine, cosine) = angle.sin_cos();
    Rune::new(Form::Mapped(
        Affine { x: [cosine, sine], y: [-sine, cosine], origin: [0.0; 2] },
        rune.clone(),
    ))
}

fn beside(left: &Rune, right: &Rune) -> Rune {
    Rune::new(Form::Both(
        moved([0.5, 1.0], [-0.5, 0.0], left),
        moved([0.5, 1.0], [0.5, 0.0], right),
    ))
}

fn stack(top: &Rune, bottom: &Rune) -> Rune {
    Rune::new(Form::Both(
        moved([1.0, 0.5], [0.0, 0.5], top),
        moved([1.0, 0.5], [0.0, -0.5], bottom),
    ))
}

fn overlay(front: &Rune, back: &Rune) -> Rune {
    let deepened =
        |start, rune: &Rune| Rune::new(Form::Deepened { start, share: 0.5, rune: rune.clone() });
    Rune::new(Form::Both(deepened(0.0, front), deepened(0.5, back)))
}

fn coloured(colour: Colour, rune: &Rune) -> Rune {
    Rune::new(Form::Coloured(colour, rune.clone()))
}

fn tiled(doublings: usize, tile: &Rune) -> Rune {
    (0..doublings).fold(tile.clone(), |rune, _| {
        let row = beside(&rune, &rune);
        stack(&row, &row)
    })
}

fn plain(rune: &Rune) -> Scene {
    Scene::Rune(rune.clone(), Stereo::None)
}

fn pixels(rune: &Rune, side: usize) -> Vec<Rgb> {
    render(&plain(rune), side, &mut go_on).unwrap().pixels
}

fn text(scene: Scene) -> Vec<String> {
    sketch(&MediaItem::Picture(scene), &mut go_on).unwrap()
}

fn inked_share(rune: &Rune, side: usize) -> f64 {
    let ink: f64 = pixels(rune, side).iter().map(|pixel| f64::from(255 - pixel[0])).sum();
    ink / 255.0 / (side * side) as f64
}

fn curve(positions: &[[f64; 3]], is_3d: bool, fit: Fit) -> Scene {
    let points = positions.iter().map(|&position| Point { position, colour: [0.0; 3] }).collect();
    Scene::Curve(Rc::new(Drawing {
        points,
        style: DrawingStyle { is_connected: true, is_3d, fit },
    }))
}

#[test]
fn primitives_have_their_areas() {
    use Shape::*;
    let areas = [
        (Square, 4.0),
        (Sail, 0.5),
        (Triangle, 1.0),
        (Corner, 0.5),
        (Nova, 0.5),
        (Rcross, 2.0),
        (Circle, 3.136),
        (Pentagram, 1.123),
    ];
    for (primitive, area) in areas {
        assert!((4.0 * inked_share(&shape(primitive), 100) - area).abs() < 0.02, "{primitive:?}");
    }
}

#[test]
fn depth_then_order_decides_and_the_outer_colour_wins() {
    let square = shape(Shape::Square);
    let red = coloured([1.0, 0.0, 0.0], &coloured([0.0, 0.0, 1.0], &square));
    assert_eq!(pixels(&Rune::new(Form::Both(square.clone(), red.clone())), 1), [[255, 0, 0]]);
    assert_eq!(pixels(&overlay(&square, &red), 1), [BLACK]);
    assert_eq!(pixels(&overlay(&Rune::new(Form::Blank), &red), 1), [[255, 128, 128]]);
}

#[test]
fn abutting_shapes_leave_no_seam() {
    assert_eq!(pixels(&tiled(3, &shape(Shape::Square)), 37), [BLACK; 37 * 37]);
}

#[test]
fn an_anaglyph_shows_the_front_further_right_in_red() {
    let scene = Scene::Rune(moved([0.5; 2], [0.0; 2], &shape(Shape::Square)), Stereo::Anaglyph);
    let image = render(&scene, 100, &mut go_on).unwrap();
    let (left, right) = (image.pixels[5025], image.pixels[5075]);
    assert!(
        left[0] == 255 && left[1] < 20 && right[0] < 20 && right[1] == 255,
        "{left:?} {right:?}"
    );
}

#[test]
fn a_trillion_shapes_are_drawn_to_the_pixel() {
    let triangle = shape(Shape::Triangle);
    assert!((inked_share(&tiled(20, &triangle), 50) - 0.25).abs() < 0.05);
    let stripes = (0..40).fold(triangle, |rune, _| stack(&rune, &rune));
    assert!((inked_share(&turned(0.01, &stripes), 50) - 0.25).abs() < 0.05);
}

#[test]
fn endless_overlap_is_refused_and_can_be_interrupted() {
    let rune = (0..40).fold(shape(Shape::Ribbon), |rune, _| overlay(&rune, &rune));
    let mut polls = 0..10;
    let halted = render(&plain(&rune), 8, &mut |_| polls.next().map(drop).ok_or(Halt::Interrupted));
    assert_eq!(halted, Err(Failure::Halted(Halt::Interrupted)));
    let (mut poll, mut other_poll) = (go_on, go_on);
    let mut painter = painter::Painter::new(&rune, &mut poll);
    painter.meter = canvas::WorkMeter::new(1_000_000, &mut other_poll);
    let mut canvas = canvas::Canvas::new(8, 8, &mut painter.meter).unwrap();
    let view = painter::View { map: canvas.frame(), parallax: 0.0 };
    assert_eq!(painter.paint(&mut canvas, &rune, view), Err(Failure::TooManyShapes));
}

#[test]
fn a_very_deep_rune_needs_no_stack() {
    let deep = (0..200_000).fold(shape(Shape::Square), |rune, _| moved([1.0; 2], [0.0; 2], &rune));
    assert_eq!(pixels(&deep, 1), [BLACK]);
    assert_eq!(svg(&plain(&deep), &mut go_on).unwrap().matches("<use").count(), 1);
}

#[test]
fn an_image_is_upright_and_ignores_colouring() {
    let image = Image { side: 2, pixels: vec![[255, 0, 0], [0, 255, 0], [0, 0, 255], BLACK] };
    let rune = |bytes: &[u8]| coloured([1.0; 3], &Rune::new(Form::Image(bytes.into())));
    assert_eq!(pixels(&rune(&png(&image)), 2), image.pixels);
    assert_eq!(pixels(&rune(b"no image"), 1), [[204; 3]]);
}

#[test]
fn a_hollusion_is_a_file_of_fifty_frames() {
    let item = MediaItem::Picture(Scene::Rune(shape(Shape::Heart), Stereo::Hollusion));
    let film = Film::of(&item).unwrap();
    assert_ne!(film.frame(0, 16, &mut go_on), film.frame(25, 16, &mut go_on));
    let file = animated_png(&film, 16, &mut go_on).unwrap();
    let reader = ::png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 50);
}

#[test]
fn an_animation_lasts_exactly_its_time() {
    let delays = |count: usize, seconds: f64| {
        let frames = vec![Scene::Rune(shape(Shape::Heart), Stereo::None); count].into();
        let item = MediaItem::Animation { frames, frames_per_second: count as f64 / seconds };
        let file = animated_png(&Film::of(&item).unwrap(), 2, &mut go_on).unwrap();
        let mut reader = ::png::Decoder::new(Cursor::new(file)).read_info().unwrap();
        let count = reader.info().animation_control.unwrap().num_frames;
        let delay = |_| {
            reader.next_frame(&mut [0; 12]).unwrap();
            let control = reader.info().frame_control.unwrap();
            (control.delay_num, control.delay_den)
        };
        (0..count).map(delay).collect::<Vec<_>>()
    };
    assert_eq!(delays(60, 1.0), [(1, 60); 60]);
    assert_eq!(delays(2, 200.0), [(100, 1); 2]);
    assert_eq!(delays(7, 0.3), [(3, 70); 7]);
    assert_eq!(delays(1, 100_000.0), [(50_000, 1); 2]);
    for seconds in [std::f64::consts::PI, 0.001] {
        let parts = delays(600, seconds)
            .into_iter()
            .map(|(above, below)| f64::from(above) / f64::from(below));
        assert!((parts.sum::<f64>() - seconds).abs() < 1.0 / 65_535.0, "{seconds}");
    }
}

#[test]
fn a_sketch_shows_shape_colour_and_depth() {
    let (square, blank) = (shape(Shape::Square), Rune::new(Form::Blank));
    let back = coloured([1.0, 0.0, 0.0], &beside(&beside(&blank, &square), &blank));
    let lines = text(plain(&overlay(&beside(&blank, &square), &back)));
    assert_eq!(lines[0], "┌ picture ───────────────────────┬ colour ────────┬ depth ─────────┐");
    assert_eq!(lines[1], "│        ████████████████████████│    rrrr########│    555500000000│");
    assert_eq!(lines[18], "mean colour #550000");
}

#[test]
fn a_sketch_tells_one_flipped_tile_in_sixty_four() {
    for tile in SHAPES[1..].iter().filter(|tile| **tile != Shape::Circle).map(|tile| shape(*tile)) {
        let odd = (0..3).fold(moved([1.0, -1.0], [0.0; 2], &tile), |odd, doublings| {
            let even = tiled(doublings, &tile);
            stack(&beside(&odd, &even), &beside(&even, &even))
        });
        assert_ne!(text(plain(&odd)), text(plain(&tiled(3, &tile))), "{tile:?}");
    }
}

#[test]
fn a_line_is_sketched_alike_however_it_is_divided() {
    let diagonal = |parts: u32| {
        let positions: Vec<_> =
            (0..=parts).map(|part| [f64::from(part) / f64::from(parts); 3]).collect();
        text(curve(&positions, false, Fit::Unit))
    };
    assert_eq!(diagonal(1), diagonal(77));
    let floor = text(curve(&[[0.0; 3], [1.0, 0.0, 0.0]], false, Fit::Unit));
    assert_eq!(floor[16], format!("│{}│", "▄".repeat(32)));
}

#[test]
fn a_sound_is_outlined_by_its_notes() {
    let tone = |hertz: f64| {
        (0..22050).map(move |i| (32767.0 * (TAU * hertz * f64::from(i) / 44100.0).sin()) as i16)
    };
    let chord = tone(261.63).zip(tone(392.0)).map(|(one, other)| one / 2 + other / 2);
    let mut samples: Vec<i16> = tone(440.0).chain(tone(0.0)).chain(chord).collect();
    let outline = |samples: &[i16]| sketch(&MediaItem::Sound(samples.into()), &mut go_on).unwrap();
    let lines = outline(&samples);
    assert_eq!(lines[0], "sound, 1.50 s");
    assert_eq!(
        lines[1],
        format!("loudness {}", ["▆", "_", "▄"].map(|bar| bar.repeat(16)).concat())
    );
    assert_eq!(lines[2], "pitch A4:0.50 rest:0.50 C4+G4:0.50");
    samples.push(0);
    assert_eq!(outline(&samples), lines);
    assert_eq!(outline(&[])[2], "pitch rest:0.00");
}

#[test]
fn sounds_become_files_and_waveforms() {
    let file = wav(&[1, -2], &mut go_on).unwrap();
    assert_eq!((&file[..4], &file[44..]), (&b"RIFF"[..], &[1, 0, 254, 255][..]));
    assert_eq!(waveform(&[32767, -32768, 1, 1], 2, 2), ["█▄", "█ "]);
}

#[test]
fn terminals_get_their_own_encodings() {
    let image = Image { side: 2, pixels: vec![BLACK, WHITE, WHITE, WHITE] };
    assert_eq!(screen::half_blocks(&image, Colours::None), ["▀ "]);
    assert_eq!(
        screen::half_blocks(&image, Colours::Indexed),
        ["\x1b[38;5;16;48;5;231m▀\x1b[38;5;231;48;5;231m \x1b[0m"]
    );
    assert_eq!(
        screen::sixel(&image),
        "\x1bP0;1q\"1;1;2;2#16;2;0;0;0#16@?$#231;2;100;100;100#231AB$\x1b\\"
    );
    assert!(screen::kitty(&image, 9, 7).starts_with("\x1b_Ga=T,f=100,q=2,C=1,i=7,r=9,m=0;iVBOR"));
    let with = |names: &[&str]| {
        screen::protocol(&|name| names.contains(&name).then(|| "xterm-kitty".into()))
    };
    assert_eq!([with(&["TERM"]), with(&["TERM", "TMUX"])], [Protocol::Kitty, Protocol::HalfBlocks]);
}

fn runes() -> impl Strategy<Value = Rune> {
    prop::sample::select(&SHAPES[..]).prop_map(shape).prop_recursive(4, 16, 2, |rune| {
        (0..5, rune.clone(), rune).prop_map(|(choice, one, other)| match choice {
            0 => beside(&one, &other),
            1 => stack(&one, &other),
            2 => overlay(&one, &other),
            3 => turned(FRAC_PI_2, &one),
            _ => coloured([0.5, 0.1, 0.9], &one),
        })
    })
}

fn wild_numbers() -> impl Strategy<Value = f64> {
    prop::sample::select(
        &[0.0, 1.0, -7.0, 1e-300, 1e18, 1e300, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN][..],
    )
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn equal_pictures_have_equal_sketches(top in runes(), bottom in runes()) {
        let sideways = beside(&turned(FRAC_PI_2, &top), &turned(FRAC_PI_2, &bottom));
        prop_assert_eq!(text(plain(&turned(-FRAC_PI_2, &sideways))), text(plain(&stack(&top, &bottom))));
    }

    #[test]
    fn wild_coordinates_are_harmless(rune in runes(), [a, b, c, d] in prop::array::uniform4(wild_numbers())) {
        let wild = moved([a, b], [c, d], &turned(1.0, &rune));
        let positions = [[a, b, c], [b, c, d], [0.5; 3]];
        for scene in [plain(&wild), curve(&positions, true, Fit::Unit), curve(&positions, false, Fit::Stretched)] {
            prop_assert_eq!(render(&scene, 8, &mut go_on).unwrap().pixels.len(), 64);
        }
        let covered = overlay(&shape(Shape::Square), &wild);
        prop_assert_eq!(pixels(&covered, 2), [BLACK; 4]);
    }
}
