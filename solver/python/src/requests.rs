//! From the keywords of each function to its request.

use nullcone_jobs::input::equation::Anchor;
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::number;
use nullcone_jobs::job::Job;
use nullcone_jobs::request::{
    ByHand, Convergence, Family, Field, Files, Flux, ForceSettings, Frequency, Green, KnownModes,
    ModeSettings, Modes, Orbit, Radiated, Redshift, Request, Resources, Ringdown, Scattering,
    SelfForce, Series, Sum, Sweep, Tail, WaveModes, Waveform, Whereabouts,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::exceptions::invalid;
use crate::keywords::Keywords;

/// Returns the job that the package's `function` is asked for by these `keywords`.
pub fn job(function: &str, mut keywords: Keywords<'_>) -> PyResult<Job> {
    let request = match function {
        "modes" => {
            modes(&mut keywords)?.seen_by(keywords.choice("observer")?, keywords.list("depth")?)
        }
        "convergence" => Request::Convergence(convergence(&mut keywords)?),
        "frequency" => Request::Frequency(frequency(&mut keywords)?),
        "ringdown" => Request::Ringdown(ringdown(&mut keywords)?),
        "direct" => Request::Direct(known_modes(&mut keywords)?),
        "reproduce" => Request::Reproduce,
        "tail" => Request::Tail(tail(&mut keywords)?),
        "green" => Request::Green(green(&mut keywords)?),
        "self_force" => Request::SelfForce(self_force(&mut keywords)?),
        "scattering" => Request::Scattering(scattering(&mut keywords)?),
        "flux" => Request::Flux(flux(&mut keywords)?),
        "radiated" => Request::Radiated(radiated(&mut keywords)?),
        "waveform" => Request::Waveform(waveform(&mut keywords)?),
        "redshift" => Request::Redshift(redshift(&mut keywords)?),
        "sweep" => Request::Sweep(Box::new(sweep(&mut keywords)?)),
        _ => {
            return Err(PyValueError::new_err(format!(
                "there is no function {function}"
            )));
        }
    };
    let job = Job {
        request,
        files: files(&mut keywords)?,
        resources: resources(&mut keywords)?,
    };
    keywords.finish()?;
    Ok(job)
}

fn missing(keyword: &str) -> PyErr {
    invalid(keyword, "it must not be None")
}

fn modes(keywords: &mut Keywords<'_>) -> PyResult<Modes> {
    Ok(Modes {
        base: base(keywords)?,
        settings: mode_settings(keywords)?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn convergence(keywords: &mut Keywords<'_>) -> PyResult<Convergence> {
    Ok(Convergence {
        modes: modes(keywords)?,
        steps: keywords.list("steps")?.ok_or_else(|| missing("steps"))?,
        pointwise: keywords.switch("pointwise")?,
    })
}

fn frequency(keywords: &mut Keywords<'_>) -> PyResult<Frequency> {
    Ok(Frequency {
        base: base(keywords)?,
        family: family(keywords)?,
        places: places(keywords, "r", "x")?,
        frequencies: keywords.list("omega")?.ok_or_else(|| missing("omega"))?,
        time_domain: keywords.switch("time_domain")?,
    })
}

fn ringdown(keywords: &mut Keywords<'_>) -> PyResult<Ringdown> {
    let series = match (keywords.list("t")?, keywords.list("g")?) {
        (Some(times), Some(values)) => Some(Series {
            times,
            values,
            imaginary_parts: keywords.list("g_imag")?,
        }),
        (None, None) => None,
        _ => {
            return Err(PyValueError::new_err(
                "a series of your own needs both t and g",
            ));
        }
    };
    Ok(Ringdown {
        family: family(keywords)?,
        region: base(keywords)?,
        overtones: keywords.number("overtones", number::whole)?,
        series,
    })
}

fn known_modes(keywords: &mut Keywords<'_>) -> PyResult<KnownModes> {
    Ok(KnownModes {
        base_radius: keywords
            .number("r0", number::real)?
            .ok_or_else(|| missing("r0"))?,
        family: family(keywords)?,
        field: field(keywords)?,
    })
}

fn tail(keywords: &mut Keywords<'_>) -> PyResult<Tail> {
    Ok(Tail {
        modes: known_modes(keywords)?,
        exact: keywords.switch("exact")?,
        expansion: keywords.switch("expansion")?,
    })
}

fn green(keywords: &mut Keywords<'_>) -> PyResult<Green> {
    Ok(Green {
        potential: keywords.choice("potential")?,
        radii: keywords.list("r")?,
        angles: keywords.list("gamma")?,
        subtract_direct: keywords.switch("subtract_direct")?,
        spin: keywords.number("spin", number::spin)?,
        orbit: orbit(keywords)?,
        lags: keywords.list("t")?,
        points: keywords.points("points")?,
        sum: sum(keywords)?,
        keep_direct: keywords.switch("keep_direct")?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn self_force(keywords: &mut Keywords<'_>) -> PyResult<SelfForce> {
    Ok(SelfForce {
        orbit: orbit(keywords)?,
        settings: force_settings(keywords)?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn scattering(keywords: &mut Keywords<'_>) -> PyResult<Scattering> {
    Ok(Scattering {
        speed: keywords
            .number("speed", number::real)?
            .ok_or_else(|| missing("speed"))?,
        impacts: keywords.list("impact")?.ok_or_else(|| missing("impact"))?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn flux(keywords: &mut Keywords<'_>) -> PyResult<Flux> {
    Ok(Flux {
        radii: keywords.list("r0")?,
        p: keywords.list("p")?,
        e: keywords.number("e", number::real)?,
        modes: wave_modes(keywords)?,
        method: keywords.choice("method")?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn radiated(keywords: &mut Keywords<'_>) -> PyResult<Radiated> {
    Ok(Radiated {
        orbit: orbit(keywords)?,
        modes: wave_modes(keywords)?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn waveform(keywords: &mut Keywords<'_>) -> PyResult<Waveform> {
    Ok(Waveform {
        orbit: orbit(keywords)?,
        modes: wave_modes(keywords)?,
        times: keywords.list("u")?.ok_or_else(|| missing("u"))?,
        theta: keywords.number("theta", number::real)?,
        phi: keywords.number("phi", number::real)?,
        tolerance: keywords.number("tolerance", number::real)?,
        observer: keywords.observer("observer")?,
    })
}

fn redshift(keywords: &mut Keywords<'_>) -> PyResult<Redshift> {
    Ok(Redshift {
        p: keywords.list("p")?.ok_or_else(|| missing("p"))?,
        e: keywords.number("e", number::real)?,
        l_max: keywords.number("l_max", number::whole)?,
        tolerance: keywords.number("tolerance", number::real)?,
    })
}

fn wave_modes(keywords: &mut Keywords<'_>) -> PyResult<WaveModes> {
    Ok(WaveModes {
        l: keywords.list("l")?,
        m: keywords.list("m")?,
        total: keywords.switch("total")?,
    })
}

fn sweep(keywords: &mut Keywords<'_>) -> PyResult<Sweep> {
    Ok(Sweep {
        bases: places(keywords, "r0", "x0")?,
        modes: mode_settings(keywords)?,
        orbit: orbit(keywords)?,
        force: force_settings(keywords)?,
        tolerance: keywords.number("tolerance", number::real)?,
        shard: keywords.shard("shard")?,
        dry_run: keywords.switch("dry_run")?,
    })
}

fn mode_settings(keywords: &mut Keywords<'_>) -> PyResult<ModeSettings> {
    Ok(ModeSettings {
        family: family(keywords)?,
        field: field(keywords)?,
        derivatives: keywords.choices("derivatives")?,
        by_hand: ByHand {
            stencil: keywords.choice("stencil")?,
            order: keywords.number("order", number::whole)?,
            step: keywords.number("step", number::real)?,
            strip: keywords.number("strip", number::real)?,
            initial_data: keywords.choice("initial_data")?,
        },
    })
}

fn family(keywords: &mut Keywords<'_>) -> PyResult<Family> {
    Ok(Family {
        potential: keywords.choice("potential")?,
        lapse: keywords.choice("lapse")?,
        set: keywords.assignments("set")?,
        anchor: keywords.number("anchor", Anchor::read)?,
        spin: keywords.number("spin", number::spin)?,
        l: keywords.list("l")?,
    })
}

fn field(keywords: &mut Keywords<'_>) -> PyResult<Field> {
    Ok(Field {
        places: places(keywords, "r", "x")?,
        lags: keywords.list("t")?,
        points: keywords.points("points")?,
    })
}

fn base(keywords: &mut Keywords<'_>) -> PyResult<Whereabouts<f64>> {
    Ok(Whereabouts {
        radius: keywords.number("r0", number::base_point)?,
        x: keywords.number("x0", number::base_point)?,
    })
}

/// Reads the places that are given by the keyword `radius`, or by the keyword `x`.
fn places(keywords: &mut Keywords<'_>, radius: &str, x: &str) -> PyResult<Whereabouts<List>> {
    Ok(Whereabouts {
        radius: keywords.list(radius)?,
        x: keywords.list(x)?,
    })
}

fn orbit(keywords: &mut Keywords<'_>) -> PyResult<Orbit> {
    Ok(Orbit {
        p: keywords.list("p")?,
        e: keywords.number("e", number::real)?,
        chi: keywords.list("chi")?,
        energy: keywords.number("energy", number::real)?,
        angular_momentum: keywords.number("angular_momentum", number::real)?,
        speed: keywords.number("speed", number::real)?,
        impact: keywords.number("impact", number::real)?,
        periapsis: keywords.switch("periapsis")?,
        radii: keywords.list("r0")?,
        moving: keywords.choice("moving")?,
        angular_velocity: keywords.number("angular_velocity", number::real)?,
        worldline: keywords.points("worldline")?,
        at: keywords.list("at")?,
    })
}

fn sum(keywords: &mut Keywords<'_>) -> PyResult<Sum> {
    Ok(Sum {
        l_max: keywords.number("l_max", number::whole)?,
        filter: keywords.choice("filter")?,
        l_cut: keywords.number("l_cut", number::real)?,
    })
}

fn force_settings(keywords: &mut Keywords<'_>) -> PyResult<ForceSettings> {
    Ok(ForceSettings {
        method: keywords.choice("method")?,
        sum: sum(keywords)?,
    })
}

pub fn files(keywords: &mut Keywords<'_>) -> PyResult<Files> {
    Ok(Files {
        out: keywords.path("out")?,
        plot: keywords.path("plot")?,
        scales: keywords.choice("scale")?,
        no_comments: keywords.switch("no_comments")?,
    })
}

fn resources(keywords: &mut Keywords<'_>) -> PyResult<Resources> {
    Ok(Resources {
        threads: keywords.number("threads", number::whole)?,
        portable: keywords.switch("portable")?,
        max_l: keywords.number("max_l", number::whole)?,
        max_points: keywords.number("max_points", number::positive)?,
        max_cells: keywords.number("max_cells", number::positive)?,
        max_memory: keywords.number("max_memory", number::positive)?,
    })
}
