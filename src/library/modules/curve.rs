//! `curve`: a curve is a function from a number between 0 and 1 to a point.

use std::cell::RefCell;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

use super::{Module, REQUIRE, TOKEN, frames, hue_wheel, in_source, native};
use crate::library::{Call, Predeclared};
use crate::runtime::Fault;
use crate::runtime::scene::{Drawing, DrawingStyle, Fit, MediaItem, Point, Scene};
use crate::term::{Thing, Value};

const BLACK: [f64; 3] = [0.0; 3];

const fn drawer(name: &'static str, help: &'static str) -> Predeclared {
    in_source(name, "n").help(help)
}

#[rustfmt::skip]
pub static MODULE: Module = Module {
    name: "curve",
    help: "Curves in two and three dimensions. A transformer is a function from curves to curves.",
    code: include_str!("../../../prelude/modules/curve.js"),
    rows: &[
        native("make_point", "x, y", |call| make(call, 2)).help("A black point.").example("make_point(1, 2)", "(1, 2, 0, Color: 0,0,0,1)"),
        native("make_3D_point", "x, y, z", |call| make(call, 3)).help("A black point in space."),
        native("make_color_point", "x, y, r, g, b", |call| make(call, 2)).help("A point with red, green and blue parts from 0 to 255."),
        native("make_3D_color_point", "x, y, z, r, g, b", |call| make(call, 3)).help("A coloured point in space."),
        native("x_of", "p", |call| coordinate(call, 0)).help("The x of the point p.").example("x_of(make_point(1, 2))", "1"),
        native("y_of", "p", |call| coordinate(call, 1)).help("The y of the point p."),
        native("z_of", "p", |call| coordinate(call, 2)).help("The z of the point p."),
        native("r_of", "p", |call| channel(call, 0)).help("How red the point p is, from 0 to 255."),
        native("g_of", "p", |call| channel(call, 1)).help("How green the point p is."),
        native("b_of", "p", |call| channel(call, 2)).help("How blue the point p is."),
        native("unit_circle", "t", |call| plane(call, |t| [libm::cos(TAU * t), libm::sin(TAU * t)])).help("The circle of radius 1 round the origin, against the clock from (1, 0)."),
        native("arc", "t", |call| plane(call, |t| [libm::sin(PI * t), libm::cos(PI * t)])).help("The right half of that circle, downwards."),
        native("unit_line", "t", |call| plane(call, |t| [t, 0.0])).help("The line from (0, 0) to (1, 0)."),
        in_source("unit_line_at", "y").help("The line from (0, y) to (1, y)."),
        in_source("translate", "dx, dy, dz").help("The transformer that moves a curve.").example("y_of(translate(0, 2, 0)(unit_line)(0))", "2"),
        in_source("scale", "sx, sy, sz").help("The transformer that stretches a curve along each axis."),
        in_source("scale_proportional", "factor").help("The transformer that makes a curve larger or smaller."),
        in_source("rotate_around_origin", "radians, ...others").help("The transformer that turns a curve against the clock. With three angles it is rotate_around_origin_3D."),
        in_source("rotate_around_origin_3D", "a, b, c").help("The transformer that turns a curve round the x axis by a, then round y by b, then round z by c."),
        in_source("rainbow", "repeats, phase").help("The transformer that runs through the rainbow's colours so many times along a curve."),
        in_source("compose", "...transformers").help("The transformer that applies them all, the leftmost first."),
        in_source("invert", "c").help("The curve c, from its end to its start."),
        in_source("put_in_standard_position", "c").help("The curve c, moved, turned and scaled to run from (0, 0) to (1, 0)."),
        in_source("connect_rigidly", "first, second").help("One curve and then the other, each where it is."),
        in_source("connect_ends", "first, second").help("One curve and then the other, moved to start where the first ends."),
        drawer("draw_connected", "A function that draws a curve as n lines. The picture is the square from (0, 0) to (1, 1)."),
        drawer("draw_connected_full_view", "Like draw_connected, with the curve stretched to fill the picture."),
        drawer("draw_connected_full_view_proportional", "Like draw_connected, with the curve scaled to fit the picture."),
        drawer("draw_points", "A function that draws n + 1 points of a curve."),
        drawer("draw_points_full_view", "Like draw_points, stretched to fill the picture."),
        drawer("draw_points_full_view_proportional", "Like draw_points, scaled to fit the picture."),
        drawer("draw_3D_connected", "A function that draws a curve as n lines, in the cube from (0, 0, 0) to (1, 1, 1)."),
        drawer("draw_3D_connected_full_view", "Like draw_3D_connected, stretched to fill the cube."),
        drawer("draw_3D_connected_full_view_proportional", "Like draw_3D_connected, scaled to fit the cube."),
        drawer("draw_3D_points", "A function that draws n + 1 points of a curve in space."),
        drawer("draw_3D_points_full_view", "Like draw_3D_points, stretched to fill the cube."),
        drawer("draw_3D_points_full_view_proportional", "Like draw_3D_points, scaled to fit the cube."),
        in_source("animate_curve", "seconds, fps, drawer, f").help("Shows the curves that f gives for the times from 0 to seconds, as drawer draws them."),
        in_source("animate_3D_curve", "seconds, fps, drawer, f").help("Like animate_curve, for a drawer in space."),
        REQUIRE,
        frames::NEW,
        frames::TIME,
        native("_is_point", "val", |call| Ok(Value::Boolean(point(call, 0).is_ok()))),
        native("_moved", "p, x, y, z", |call| call.made(Point { position: numbers(call, 1)?, ..point(call, 0)? })),
        native("_turned", "p, a, b, c", turned),
        native("_with_hue", "p, hue", |call| call.made(Point { colour: hue_wheel(call.number_or_nan(1)?), ..point(call, 0)? })),
        native("_plan", "n, is_connected, is_3d, fit", plan),
        native("_is_plan", "val, is_3d", |call| Ok(Value::Boolean(call.thing::<Plan>(0, "").is_ok_and(|plan| Value::Boolean(plan.style.is_3d) == *call.argument(1))))),
        native("_query", "", |call| call.made(Query)),
        native("_is_query", "val", |call| Ok(Value::Boolean(call.thing::<Query>(0, "").is_ok()))),
        native("_intervals", "plan", |call| Ok(Value::Number(call.thing::<Plan>(0, "a plan")?.intervals))),
        native("_samples", "plan", |call| call.made(Samples(call.thing::<Plan>(0, "a plan")?.style, RefCell::default()))),
        native("_put_sample", "samples, index, p", put_sample),
        native("_show_samples", "samples", show),
        native("_put_frame", "frames, index, samples", |call| frames::put(call, scene(call, 2)?)),
        frames::SHOW,
        TOKEN,
    ],
};

/// What a drawer does.
struct Plan {
    intervals: f64,
    style: DrawingStyle,
}

/// Given this in the place of a curve, a drawer answers with its plan.
struct Query;

struct Samples(DrawingStyle, RefCell<Vec<Point>>);

impl Thing for Plan {}
impl Thing for Query {}
impl Thing for Samples {}

impl Thing for Point {
    fn notation(&self) -> String {
        let [[x, y, z], [red, green, blue]] = [self.position, self.colour].map(|numbers| {
            numbers.map(|number| Value::Number(number).atom_text().unwrap_or_default())
        });
        format!("({x}, {y}, {z}, Color: {red},{green},{blue},1)")
    }

    fn label(&self) -> String {
        let dimensions = if self.position[2] == 0.0 { 2 } else { 3 };
        let text = |number: &f64| Value::Number(*number).atom_text();
        let coordinates: Vec<_> = self.position[..dimensions].iter().filter_map(text).collect();
        let [red, green, blue] = self.colour.map(|part| (part * 255.0) as u8);
        let colour = if self.colour == BLACK {
            String::new()
        } else {
            format!(" #{red:02x}{green:02x}{blue:02x}")
        };
        format!("<Point {}{colour}>", coordinates.join(", "))
    }
}

fn point(call: &Call, position: usize) -> Result<Point, Fault> {
    call.thing(position, "a point").copied()
}

fn numbers(call: &Call, first: usize) -> Result<[f64; 3], Fault> {
    Ok([call.number_or_nan(first)?, call.number_or_nan(first + 1)?, call.number_or_nan(first + 2)?])
}

/// Any arguments after the coordinates are the colour.
fn make(call: &Call, dimensions: usize) -> Result<Value, Fault> {
    let z = if dimensions == 3 { call.number_or_nan(2)? } else { 0.0 };
    let position = [call.number_or_nan(0)?, call.number_or_nan(1)?, z];
    let colour = if call.arguments.len() > dimensions { numbers(call, dimensions)? } else { BLACK };
    call.made(Point { position, colour: colour.map(|part| part.clamp(0.0, 255.0) / 255.0) })
}

fn plane(call: &Call, curve: fn(f64) -> [f64; 2]) -> Result<Value, Fault> {
    let [x, y] = curve(call.number_or_nan(0)?);
    call.made(Point { position: [x, y, 0.0], colour: BLACK })
}

fn coordinate(call: &Call, axis: usize) -> Result<Value, Fault> {
    Ok(Value::Number(point(call, 0)?.position[axis]))
}

fn channel(call: &Call, channel: usize) -> Result<Value, Fault> {
    Ok(Value::Number((point(call, 0)?.colour[channel] * 255.0).floor()))
}

/// Right-handed, about x, then y, then z.
fn turned(call: &mut Call) -> Result<Value, Fault> {
    let mut point = point(call, 0)?;
    for (axis, angle) in
        numbers(call, 1)?.into_iter().enumerate().filter(|(_, angle)| *angle != 0.0)
    {
        let (first, second, (sine, cosine)) = ((axis + 1) % 3, (axis + 2) % 3, libm::sincos(angle));
        let (along, across) = (point.position[first], point.position[second]);
        point.position[first] = cosine * along - sine * across;
        point.position[second] = sine * along + cosine * across;
    }
    call.made(point)
}

fn plan(call: &mut Call) -> Result<Value, Fault> {
    let [is_connected, is_3d] =
        [1, 2].map(|position| *call.argument(position) == Value::Boolean(true));
    let fit = [Fit::Unit, Fit::Stretched, Fit::Proportional]
        [call.whole_number(3, 0.0..=2.0, "a fit")? as usize];
    call.made(Plan { intervals: call.number(0)?, style: DrawingStyle { is_connected, is_3d, fit } })
}

/// The stepper may come here again after going back.
fn put_sample(call: &mut Call) -> Result<Value, Fault> {
    let (mut points, point) =
        (call.thing::<Samples>(0, "samples")?.1.borrow_mut(), point(call, 2)?);
    match points.get_mut(call.number(1)? as usize) {
        Some(earlier) => *earlier = point,
        None => points.push(point),
    }
    Ok(Value::Undefined)
}

fn scene(call: &Call, position: usize) -> Result<Scene, Fault> {
    let Samples(style, points) = call.thing(position, "samples")?;
    Ok(Scene::Curve(Rc::new(Drawing { points: points.borrow().clone(), style: *style })))
}

fn show(call: &mut Call) -> Result<Value, Fault> {
    let picture = MediaItem::Picture(scene(call, 0)?);
    call.host.output().show_media(&picture)?;
    Ok(Value::Undefined)
}
