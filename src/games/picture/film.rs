//! Turns the poses of an SVG element, one for each frame, into a CSS animation.
//!
//! An element's own attributes are those of its last pose. So a viewer that plays no animation
//! shows the end, and a film of one frame is a still picture.

use std::fmt::Write;

/// The longest that an element takes to glide to its next pose, in seconds.
const GLIDE: f32 = 0.32;

/// Where an element is in one frame, or whether it is visible. One element's poses must all be
/// of the same variant, since each variant animates one CSS property.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pose {
    /// The offset to the right, the offset down, and the scale.
    At(i32, i32, f32),
    Shown(bool),
}

impl Pose {
    /// Hides an element whose other poses are [`Self::At`], by scaling it to nothing.
    pub const NOWHERE: Self = Self::At(0, 0, 0.0);

    pub fn at(x: i32, y: i32) -> Self {
        Self::At(x, y, 1.0)
    }

    /// The pose as a property and its value. `unit` is `px` in CSS, and empty in an attribute.
    fn property(self, unit: &str) -> (&'static str, String) {
        match self {
            Self::At(x, y, 1.0) => ("transform", format!("translate({x}{unit},{y}{unit})")),
            Self::At(x, y, scale) => (
                "transform",
                format!("translate({x}{unit},{y}{unit}) scale({scale})"),
            ),
            Self::Shown(is_shown) => ("opacity", u8::from(is_shown).to_string()),
        }
    }
}

/// How an element gets from one pose to the next: smoothly, or at once.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Motion {
    Glide,
    Cut,
}

/// The timing of the frames, and the animations that have been made for them so far.
pub(super) struct Film {
    /// When each frame starts, in seconds, and then when the last ends.
    starts: Vec<f32>,
    /// The CSS of each animation.
    animations: Vec<String>,
}

impl Film {
    pub fn new(seconds: impl IntoIterator<Item = f32>) -> Self {
        let mut starts = vec![0.0];
        for length in seconds {
            starts.push(starts[starts.len() - 1] + length);
        }
        let animations = Vec::new();
        Self { starts, animations }
    }

    pub fn style(&self) -> String {
        self.animations.concat()
    }

    /// Wraps a drawing in a group that takes one pose for each frame. If the pose never
    /// changes, no animation is made.
    pub fn pose(
        &mut self,
        poses: impl IntoIterator<Item = Pose>,
        motion: Motion,
        drawing: &str,
    ) -> String {
        let poses = Vec::from_iter(poses);
        let last = poses[poses.len() - 1];
        let (name, value) = last.property("");
        if poses.iter().all(|&pose| pose == last) {
            return match last {
                Pose::Shown(true) => drawing.into(),
                Pose::NOWHERE => String::new(),
                _ => format!("<g {name}=\"{value}\">{drawing}</g>"),
            };
        }
        let class = format!("a{}", self.animations.len());
        let seconds = self.starts[poses.len()];
        let easing = match motion {
            Motion::Glide => "ease-in-out",
            Motion::Cut => "step-end",
        };
        self.animations.push(format!(
            ".{class}{{animation:{class} {seconds:.2}s {easing} infinite}}@keyframes {class}{{{}}}\n",
            self.keyframes(&poses, motion)
        ));
        format!("<g class=\"{class}\" {name}=\"{value}\">{drawing}</g>")
    }

    /// One keyframe for each stretch of frames with the same pose, as in `10%,25%{opacity:1}`.
    fn keyframes(&self, poses: &[Pose], motion: Motion) -> String {
        // Rounded to three decimal places.
        let percent = |seconds: f32| (1e5 * seconds / self.starts[poses.len()]).round() / 1e3;
        let mut keyframes = String::new();
        let mut first = 0;
        for stretch in poses.chunk_by(Pose::eq) {
            let (start, end) = (self.starts[first], self.starts[first + stretch.len()]);
            // A glide ends within its frame, so that even a short frame shows the pose at rest.
            let glide = match first {
                0 => 0.0,
                _ => GLIDE.min(0.8 * (self.starts[first + 1] - start)),
            };
            let (name, value) = stretch[0].property("px");
            _ = match motion {
                Motion::Glide => write!(keyframes, "{}%,{}%", percent(start + glide), percent(end)),
                Motion::Cut => write!(keyframes, "{}%", percent(start)),
            };
            _ = write!(keyframes, "{{{name}:{value}}}");
            first += stretch.len();
        }
        keyframes
    }

    /// Shows one drawing for each frame. CSS cannot change an element's text, so the distinct
    /// drawings are stacked in a column, and the column jumps behind the window to show one at
    /// a time.
    pub fn one_per_frame(
        &mut self,
        window: Window,
        drawings: impl IntoIterator<Item = String>,
    ) -> String {
        let mut different: Vec<String> = Vec::new();
        let mut poses = Vec::new();
        for drawing in drawings {
            let known = different.iter().position(|other| *other == drawing);
            let index = known.unwrap_or(different.len()) as i32;
            poses.push(Pose::at(0, -index * window.height));
            if known.is_none() {
                different.push(drawing);
            }
        }
        let mut column = String::new();
        for (index, drawing) in (0..).zip(different) {
            if !drawing.is_empty() {
                let y = index * window.height;
                _ = write!(column, "<g transform=\"translate(0 {y})\">{drawing}</g>");
            }
        }
        match column.is_empty() {
            true => column,
            false => window.showing(&self.pose(poses, Motion::Cut, &column)),
        }
    }
}

/// A rectangle of the picture.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Window {
    pub const fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    fn attributes(self) -> String {
        let Self {
            x,
            y,
            width,
            height,
        } = self;
        format!("x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"")
    }

    /// The rectangle itself, with these further attributes.
    pub fn filled(self, attributes: &str) -> String {
        format!("<rect {} {attributes}/>", self.attributes())
    }

    /// Puts a drawing in the rectangle, with its origin at the top left corner, and clips it to
    /// the edges.
    pub fn showing(self, drawing: &str) -> String {
        format!("<svg {}>{drawing}</svg>\n", self.attributes())
    }
}
