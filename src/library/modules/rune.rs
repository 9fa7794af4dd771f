//! `rune`: pictures made of a few shapes, moved, coloured and combined.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Module, REQUIRE, TOKEN, constant, frames, hue_wheel, in_source, native};
use crate::library::Call;
use crate::runtime::Fault;
use crate::runtime::scene::{Affine, Colour, Form, MediaItem, Rune, Scene, Shape, Stereo};
use crate::term::{Opaque, Thing, Value};

const RED: u32 = 0xF44336;
const PINK: u32 = 0xE91E63;
const PURPLE: u32 = 0xAA00FF;
const INDIGO: u32 = 0x3F51B5;
const BLUE: u32 = 0x2196F3;
const GREEN: u32 = 0x4CAF50;
const YELLOW: u32 = 0xFFEB3B;
const ORANGE: u32 = 0xFF9800;
const BROWN: u32 = 0x795548;

const LEFT_TURN: Affine = Affine { x: [0.0, 1.0], y: [-1.0, 0.0], origin: [0.0; 2] };
const RIGHT_TURN: Affine = Affine { x: [0.0, -1.0], y: [1.0, 0.0], origin: [0.0; 2] };
const HALF_TURN: Affine = Affine::scaling(-1.0, -1.0);

/// Keeps the two parts of an overlay at different depths.
const THINNEST_LAYER: f64 = 1e-6;

#[rustfmt::skip]
pub static MODULE: Module = Module {
    name: "rune",
    help: "Pictures. A rune fills the square from -1 to 1; x goes right and y up.",
    code: include_str!("../../../prelude/modules/rune.js"),
    rows: &[
        constant("blank", || primitive("blank", None)).help("The empty rune."),
        constant("square", || primitive("square", Some(Shape::Square))).help("A rune that fills the whole picture."),
        constant("sail", || primitive("sail", Some(Shape::Sail))).help("A narrow triangle, right of the middle."),
        constant("triangle", || primitive("triangle", Some(Shape::Triangle))).help("A triangle in the right half."),
        constant("corner", || primitive("corner", Some(Shape::Corner))).help("A small triangle in the top right corner."),
        constant("nova", || primitive("nova", Some(Shape::Nova))).help("Two triangles, in the upper half."),
        constant("rcross", || primitive("rcross", Some(Shape::Rcross))).help("A triangle, and a frame round its top and right."),
        constant("circle", || primitive("circle", Some(Shape::Circle))).help("A disc that touches all four sides."),
        constant("pentagram", || primitive("pentagram", Some(Shape::Pentagram))).help("A star with five points."),
        constant("heart", || primitive("heart", Some(Shape::Heart))).help("A heart that touches all four sides."),
        constant("ribbon", || primitive("ribbon", Some(Shape::Ribbon))).help("A thin spiral."),
        native("show", "r", |call| show(call, Stereo::None)).help("Draws the rune r, and returns it.").example("show(heart)", "<Rune>"),
        native("anaglyph", "r", |call| show(call, Stereo::Anaglyph)).help("Draws r for red and cyan glasses, and returns it."),
        native("hollusion", "r", |call| show(call, Stereo::Hollusion)).help("Draws r rocking from side to side, which shows its depth, and returns it."),
        native("hollusion_magnitude", "r, magnitude", |call| show(call, Stereo::Hollusion)).help("The same as hollusion(r); as on Source Academy, the magnitude has no effect."),
        native("stack", "a, b", |call| call.made(stacked(0.5, rune(call, 0)?, rune(call, 1)?))).help("The rune a above the rune b, each half as high."),
        native("stack_frac", "share, a, b", |call| call.made(stacked(call.fraction(0)?, rune(call, 1)?, rune(call, 2)?))).help("a above b, with a taking this share of the height."),
        native("stackn", "n, r", stackn).help("n copies of r, one above the other."),
        native("beside", "a, b", |call| call.made(side_by_side(0.5, rune(call, 0)?, rune(call, 1)?))).help("The rune a to the left of the rune b, each half as wide."),
        native("beside_frac", "share, a, b", |call| call.made(side_by_side(call.fraction(0)?, rune(call, 1)?, rune(call, 2)?))).help("a to the left of b, with a taking this share of the width."),
        native("overlay", "a, b", |call| call.made(overlaid(0.5, rune(call, 0)?, rune(call, 1)?))).help("a in front of b. What is further back is paler."),
        native("overlay_frac", "share, a, b", |call| call.made(overlaid(call.fraction(0)?, rune(call, 1)?, rune(call, 2)?))).help("a in front of b, with a taking this share of the depth."),
        native("make_cross", "r", |call| call.made(cross(rune(call, 0)?))).help("Four copies of r, turned round the centre."),
        in_source("repeat_pattern", "n, f, r").help("The result of applying f to r, n times over."),
        native("quarter_turn_left", "r", |call| map(call, LEFT_TURN, 0)).help("r turned by a right angle, against the clock."),
        native("quarter_turn_right", "r", |call| map(call, RIGHT_TURN, 0)).help("r turned by a right angle, with the clock."),
        native("turn_upside_down", "r", |call| map(call, HALF_TURN, 0)).help("r turned by half a circle."),
        native("rotate", "radians, r", |call| map(call, rotation(call.number_or_nan(0)?), 1)).help("r turned about the centre, against the clock."),
        native("flip_horiz", "r", |call| map(call, Affine::scaling(-1.0, 1.0), 0)).help("r with left and right exchanged."),
        native("flip_vert", "r", |call| map(call, Affine::scaling(1.0, -1.0), 0)).help("r with top and bottom exchanged."),
        native("scale", "factor, r", |call| map(call, Affine::scaling(call.number(0)?, call.number(0)?), 1)).help("r made larger or smaller, about the centre."),
        native("scale_independent", "x_factor, y_factor, r", |call| map(call, Affine::scaling(call.number(0)?, call.number(1)?), 2)).help("r with its width and its height each scaled."),
        native("translate", "right, down, r", |call| map(call, Affine { origin: [call.number_or_nan(0)?, -call.number_or_nan(1)?], ..Affine::IDENTITY }, 2)).help("r moved right and down; 1 is half the picture."),
        native("red", "r", |call| paint(call, rgb(RED))).help("r in red. The outermost colour wins."),
        native("pink", "r", |call| paint(call, rgb(PINK))).help("r in pink."),
        native("purple", "r", |call| paint(call, rgb(PURPLE))).help("r in purple."),
        native("indigo", "r", |call| paint(call, rgb(INDIGO))).help("r in indigo."),
        native("blue", "r", |call| paint(call, rgb(BLUE))).help("r in blue."),
        native("green", "r", |call| paint(call, rgb(GREEN))).help("r in green."),
        native("yellow", "r", |call| paint(call, rgb(YELLOW))).help("r in yellow."),
        native("orange", "r", |call| paint(call, rgb(ORANGE))).help("r in orange."),
        native("brown", "r", |call| paint(call, rgb(BROWN))).help("r in brown."),
        native("black", "r", |call| paint(call, [0.0; 3])).help("r in black."),
        native("white", "r", |call| paint(call, [1.0; 3])).help("r in white, which covers what is behind it."),
        native("color", "r, red, green, blue", |call| paint(call, [call.fraction(1)?, call.fraction(2)?, call.fraction(3)?])).help("r in the colour with these parts, each from 0 to 1."),
        native("colour_with_hue", "r, hue", |call| paint(call, hue_wheel(call.number_that(1, "a number from 0 up", |hue| hue >= 0.0)?))).help("r in a colour of the rainbow: red at 0, and red again at 1."),
        native("random_color", "r", random_colour).help("r in one of the nine colours, chosen at random."),
        native("from_url", "url", from_url).help("A square filled with the image at url. It needs --allow-net."),
        in_source("animate_rune", "seconds, fps, f").help("Shows the runes that f gives for the times from 0 to seconds, fps of them a second."),
        in_source("animate_anaglyph", "seconds, fps, f").help("Like animate_rune, for red and cyan glasses."),
        REQUIRE,
        frames::NEW,
        frames::TIME,
        native("_is_rune", "val", |call| Ok(Value::Boolean(rune_of(call.argument(0)).is_some()))),
        native("_put_frame", "frames, index, r, is_anaglyph", put_frame),
        frames::SHOW,
        TOKEN,
    ],
};

impl Thing for Rune {
    fn notation(&self) -> String {
        "<Rune>".to_owned()
    }
}

pub fn rune_of(value: &Value) -> Option<&Rune> {
    if let Value::Opaque(opaque) = value { opaque.get() } else { None }
}

/// Each is made once, so that `heart === heart`.
fn primitive(name: &'static str, shape: Option<Shape>) -> Value {
    thread_local! {
        static MADE: RefCell<FxHashMap<Option<Shape>, Value>> = RefCell::default();
    }
    let make = || {
        let recipe = MODULE.recipe(name, None);
        Value::Opaque(Opaque::new(Rune::new(shape.map_or(Form::Blank, Form::Shape)), recipe))
    };
    MADE.with_borrow_mut(|made| made.entry(shape).or_insert_with(make).clone())
}

fn rune(call: &Call, position: usize) -> Result<Rune, Fault> {
    call.thing::<Rune>(position, "a rune").cloned()
}

fn show(call: &mut Call, stereo: Stereo) -> Result<Value, Fault> {
    let picture = MediaItem::Picture(Scene::Rune(rune(call, 0)?, stereo));
    call.host.output().show_media(&picture)?;
    Ok(call.argument(0).clone())
}

fn put_frame(call: &mut Call) -> Result<Value, Fault> {
    let stereo =
        if *call.argument(3) == Value::Boolean(true) { Stereo::Anaglyph } else { Stereo::None };
    frames::put(call, Scene::Rune(rune(call, 2)?, stereo))
}

fn map(call: &Call, map: Affine, position: usize) -> Result<Value, Fault> {
    call.made(mapped(map, rune(call, position)?))
}

fn mapped(map: Affine, rune: Rune) -> Rune {
    Rune::new(Form::Mapped(map, rune))
}

fn rotation(radians: f64) -> Affine {
    let (sine, cosine) = libm::sincos(radians);
    Affine { x: [cosine, sine], y: [-sine, cosine], origin: [0.0; 2] }
}

fn stacked(share: f64, upper: Rune, lower: Rune) -> Rune {
    let row = |height, centre| Affine { origin: [0.0, centre], ..Affine::scaling(1.0, height) };
    Rune::new(Form::Both(
        mapped(row(share, 1.0 - share), upper),
        mapped(row(1.0 - share, -share), lower),
    ))
}

fn side_by_side(share: f64, left: Rune, right: Rune) -> Rune {
    let column = |width, centre| Affine { origin: [centre, 0.0], ..Affine::scaling(width, 1.0) };
    Rune::new(Form::Both(
        mapped(column(share, share - 1.0), left),
        mapped(column(1.0 - share, share), right),
    ))
}

fn overlaid(share: f64, front: Rune, back: Rune) -> Rune {
    let share = share.clamp(THINNEST_LAYER, 1.0 - THINNEST_LAYER);
    let layer = |start, share, rune| Rune::new(Form::Deepened { start, share, rune });
    Rune::new(Form::Both(layer(0.0, share, front), layer(share, 1.0 - share, back)))
}

fn cross(rune: Rune) -> Rune {
    let [right, half, left] =
        [RIGHT_TURN, HALF_TURN, LEFT_TURN].map(|turn| mapped(turn, rune.clone()));
    stacked(0.5, side_by_side(0.5, right, half), side_by_side(0.5, rune, left))
}

fn stackn(call: &mut Call) -> Result<Value, Fault> {
    let count = call.whole_number(0, f64::MIN..=f64::MAX, "a whole number")?;
    let rune = rune(call, 1)?;
    if count <= 1.0 { Ok(call.argument(1).clone()) } else { call.made(rows(count, &rune)) }
}

/// By halves, so that a million rows take forty nodes.
fn rows(count: f64, rune: &Rune) -> Rune {
    if count <= 1.0 {
        rune.clone()
    } else if count % 2.0 == 0.0 {
        let half = rows(count / 2.0, rune);
        stacked(0.5, half.clone(), half)
    } else {
        stacked(1.0 / count, rune.clone(), rows(count - 1.0, rune))
    }
}

fn rgb(colour: u32) -> Colour {
    [16, 8, 0].map(|shift| f64::from(colour >> shift & 0xff) / 255.0)
}

fn paint(call: &Call, colour: Colour) -> Result<Value, Fault> {
    call.made(Rune::new(Form::Coloured(colour, rune(call, 0)?)))
}

/// Its recipe names the colour that was chosen.
fn random_colour(call: &mut Call) -> Result<Value, Fault> {
    let (rune, choices) =
        (rune(call, 0)?, [RED, PINK, PURPLE, INDIGO, BLUE, GREEN, YELLOW, ORANGE, BROWN]);
    let colour = rgb(choices[(call.host.random() * choices.len() as f64) as usize % choices.len()]);
    let arguments = std::iter::once(call.argument(0).clone()).chain(colour.map(Value::Number));
    let recipe = MODULE.recipe("color", Some(arguments.collect()));
    Ok(Value::Opaque(Opaque::new(Rune::new(Form::Coloured(colour, rune)), recipe)))
}

/// An image that cannot be loaded leaves its square empty.
fn from_url(call: &mut Call) -> Result<Value, Fault> {
    let url = call.string(0)?.to_string();
    match call.host.input().fetch(&url)? {
        Some(bytes) => call.made(Rune::new(Form::Image(bytes))),
        None => call.made(Rune::new(Form::Blank)),
    }
}
