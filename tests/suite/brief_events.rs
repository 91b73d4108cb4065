//! Self-forces on worldlines that have a brief event somewhere in their past.

use std::f64::consts::TAU;

use nullcone::{
    Acceleration, Event, Geodesic, SelfForce, SelfForceSolver, Tabulated, Waypoint, Worldline,
};
use nullcone_tests::forces::{assert_covered, components};
use nullcone_tests::{cases, largest, random_for};

/// The distance, in widths, beyond which a Gaussian is below round-off.
const REACH: f64 = 6.0;
/// The time from the first row of each tabulated worldline to its base point.
const LENGTH: f64 = 480.0;

/// A circular geodesic, with a Gaussian wave packet added to r or to `r phi`.
#[derive(Clone, Copy, Debug)]
struct Kicked {
    radius: f64,
    lag: f64,
    width: f64,
    size: f64,
    frequency: f64,
    is_radial: bool,
}

impl Kicked {
    const DISTANT: Self = Self {
        radius: 10.0,
        lag: 450.0,
        width: 0.04,
        size: 0.03,
        frequency: 0.0,
        is_radial: true,
    };

    /// A random kick, at up to half the speed of light, at any time from just after the table's
    /// first row to just before the base point.
    fn seeded(seed: u64) -> Self {
        let mut random = random_for(seed);
        let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
        let width = between(0.01, 0.5);
        let (nearest, farthest) = ((REACH + 2.0) * width, LENGTH - (REACH + 2.0) * width);
        let lag = match seed % 10 {
            0 => nearest,
            1 | 3 | 5 => between(60.0, farthest),
            7 => farthest,
            _ => between(nearest, 100.0),
        };
        Self {
            radius: between(7.0, 14.0),
            lag,
            width,
            size: width * between(1e-3, 0.5),
            frequency: 0.0,
            is_radial: random.bool(),
        }
    }

    /// The shortest time scale of the wave packet: the smaller of its width and 1/frequency.
    fn time_scale(&self) -> f64 {
        self.width.min(self.frequency.recip())
    }

    /// Tabulates the worldline with rows 0.5 apart, and far closer within `margin` of the kick.
    fn table(&self, margin: f64) -> Tabulated {
        let (mut rows, mut lag) = (Vec::new(), LENGTH);
        while lag > -20.0 {
            let event = self.event(lag);
            rows.push([-lag, event.radius, -event.angle]);
            let is_near = (lag - self.lag).abs() < REACH * self.width + margin;
            lag -= if is_near {
                self.time_scale() / 20.0
            } else {
                0.5
            };
        }
        Tabulated::new(&rows).unwrap().at(0.0).unwrap()
    }
}

impl Worldline for Kicked {
    fn event(&self, lag: f64) -> Event {
        let time = self.lag - lag;
        let envelope = self.size * (-(time / self.width).powi(2)).exp();
        let (sine, cosine) = (self.frequency * time).sin_cos();
        let rate = -envelope * (2.0 * time / self.width.powi(2) * cosine + self.frequency * sine);
        let (radius, omega) = (self.radius, self.radius.powf(-1.5));
        if self.is_radial {
            return Event::new(radius + envelope * cosine, omega * lag, rate, omega);
        }
        let angle = omega * lag - envelope * cosine / radius;
        Event::new(radius, angle, 0.0, omega + rate / radius)
    }

    fn outermost_radius(&self) -> f64 {
        self.radius + self.size
    }

    fn period(&self) -> f64 {
        LENGTH.max(TAU * self.radius.powf(1.5))
    }

    fn acceleration(&self) -> Option<Acceleration> {
        Some(Acceleration::default())
    }
}

/// A kicked worldline for reference results, whose `breaks` force one quadrature panel onto each
/// half time scale of the kick. It has no waypoints inside the kick, so those nodes do not depend
/// on the solver's own search for brief events.
struct Resolved(Kicked);

impl Worldline for Resolved {
    fn event(&self, lag: f64) -> Event {
        self.0.event(lag)
    }

    fn outermost_radius(&self) -> f64 {
        self.0.outermost_radius()
    }

    fn period(&self) -> f64 {
        self.0.period()
    }

    fn acceleration(&self) -> Option<Acceleration> {
        self.0.acceleration()
    }

    fn breaks(&self) -> Vec<f64> {
        let step = self.0.time_scale() / 2.0;
        let count = (REACH * self.0.width / step).ceil() as i32;
        Vec::from_iter((-count..=count).map(|index| self.0.lag + step * f64::from(index)))
    }

    fn waypoints(&self) -> Vec<Waypoint> {
        let event = self.event(LENGTH);
        vec![Waypoint::new(LENGTH, event.radius, event.angle)]
    }
}

/// The self-force on a `worldline`, returned even if it misses the `tolerance`, as it may when a
/// kick lies near a light crossing.
fn force(worldline: &dyn Worldline, tolerance: f64) -> SelfForce {
    let solver = SelfForceSolver::new().tolerance(tolerance);
    solver.best_effort(&[worldline]).unwrap()[0]
}

/// The largest difference of a component from the `reference`, divided by its error in `found`.
fn miss_over_error(found: &SelfForce, reference: &SelfForce) -> f64 {
    let pairs = components(found).into_iter().zip(components(reference));
    largest(pairs.map(|(own, other)| (own.value - other.value) / own.error))
}

#[test]
fn a_distant_kick_is_felt_in_a_table_and_in_a_worldline_of_ones_own() {
    let kicked = Kicked::DISTANT;
    for worldline in [&kicked.table(6.26) as &dyn Worldline, &kicked] {
        let field = SelfForceSolver::new().solve(worldline).unwrap().field;
        // Without the kick, the circular orbit has the field Phi = -1.04979317e-3.
        let miss = (field.value + 1.0497909e-3).abs();
        assert!(
            miss < field.error + 5e-11 && field.error < 5e-10,
            "{field:?}"
        );
    }
}

#[test]
fn errors_cover_seeded_brief_events_in_a_table() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(2) {
        let kicked = Kicked::seeded(seed);
        // The tabulated worldline has closely spaced rows within `margin` of the kick. For every
        // third random seed, that margin covers the whole worldline.
        let margin = [0.5, 5.0, 2.0 * LENGTH][(seed % 3) as usize];
        let found = force(&kicked.table(margin), 1e-5);
        let reference = force(&Resolved(kicked), 1e-7);
        let ratio = miss_over_error(&found, &reference);
        assert!(ratio <= 1.0, "{ratio} for {kicked:?}");
        worst = worst.max(ratio);
    }
    println!("the worst miss is {worst:.2} of its error");
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn a_wave_packet_that_only_high_modes_feel_is_not_faded_out() {
    let packet = Kicked {
        radius: 6.5,
        lag: 90.0,
        width: 5.0,
        size: 1e-4,
        frequency: 4.0,
        is_radial: true,
    };
    let (found, reference) = (force(&packet, 1e-6), force(&Resolved(packet), 1e-7));
    assert_covered(&found, &reference);
    // If the integral over the past stopped short of the wave packet, the force would be that of
    // the unperturbed circular orbit.
    let circle = force(&Geodesic::circular(packet.radius).unwrap(), 1e-7);
    let effect = miss_over_error(&found, &circle);
    assert!(effect > 10.0, "{effect}");
}

#[test]
fn close_rows_do_not_spoil_the_wide_steps_beside_them() {
    let (kicked, table) = (Kicked::DISTANT, Kicked::DISTANT.table(0.5));
    for step in -500..500 {
        let lag = kicked.lag + 0.0137 * f64::from(step);
        let (found, exact) = (table.event(lag), kicked.event(lag));
        let miss = largest([found.radius - exact.radius, found.angle - exact.angle]);
        assert!(miss < 1e-11, "{lag}: {miss:e}");
    }
}

/// The lag (time before the base point) of a light crossing on a circular geodesic of this
/// `radius`: the light ray, sent against the orbital motion, meets the particle after they have
/// covered `count` turns together. The lag is found by quadrature of the null geodesic.
fn light_crossing(radius: f64, count: u32) -> f64 {
    // The angle swept and the time taken by the light ray whose least radius is `1 / turn`.
    let ray = |turn: f64| {
        const STEPS: u32 = 20_000;
        let (mut angle, mut time) = (0.0, 0.0);
        let step = (turn - radius.recip()).sqrt() / f64::from(STEPS);
        for index in 0..STEPS {
            // With w = 1/r = turn - s^2, the integrands are smooth in s.
            let w = turn - (step * (f64::from(index) + 0.5)).powi(2);
            let d_angle = 4.0 * step / (turn + w - 2.0 * (turn * turn + turn * w + w * w)).sqrt();
            angle += d_angle;
            time += d_angle * turn * (1.0 - 2.0 * turn).sqrt() / (w * w * (1.0 - 2.0 * w));
        }
        (angle, time)
    };
    let (mut low, mut high) = (radius.recip(), 1.0 / 3.0);
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        let (angle, time) = ray(middle);
        if angle + time * radius.powf(-1.5) < TAU * f64::from(count) {
            low = middle;
        } else {
            high = middle;
        }
    }
    ray(low).1
}

#[test]
#[ignore = "it is slow, and the other tests cover its parts"]
fn errors_cover_seeded_kicks_beside_a_light_crossing() {
    let mut worst: f64 = 0.0;
    for seed in 0..cases(3) {
        let mut random = random_for(seed);
        let (radius, offset) = (7.0 + 5.0 * random.f64(), 3.0 * (random.f64() - 0.5));
        let kicked = Kicked {
            radius,
            lag: light_crossing(radius, random.u32(1..=2)) + offset,
            // The reference's l_max = 260 resolves a kick of this width at any lag (time before the
            // base point).
            width: 0.3,
            size: 10_f64.powf(-7.0 + 4.0 * random.f64()),
            frequency: 0.0,
            is_radial: random.bool(),
        };
        let with_modes = |worldline: &dyn Worldline, l_max: u32| {
            let solver = SelfForceSolver::new().tolerance(1e-5).l_max(l_max);
            solver.best_effort(&[worldline]).unwrap()[0]
        };
        let reference = with_modes(&Resolved(kicked), 260);
        for l_max in [40, 62, 96, 150] {
            let ratio = miss_over_error(&with_modes(&kicked, l_max), &reference);
            assert!(ratio <= 1.0, "{ratio} at l = {l_max} for {kicked:?}");
            worst = worst.max(ratio);
        }
    }
    println!("the worst miss is {worst:.2} of its error");
}
