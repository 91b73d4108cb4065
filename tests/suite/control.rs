//! Cancellation of running jobs, and their progress reports.

use nullcone::*;
use nullcone_tests::WithoutTail;

/// Cancels a running `job`, and returns the fraction of its total work done after the cancellation.
fn work_after_cancelling(job: impl Fn(&Control) -> Result<()> + Sync) -> f64 {
    let control = Control::new();
    std::thread::scope(|scope| {
        // The job has its own thread pool, so that it does not wait for the jobs of other tests.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(2)
            .build()
            .unwrap();
        let (job, shared) = (&job, &control);
        let running = scope.spawn(move || pool.install(|| job(shared)));
        while control.progress() < 0.02 && !running.is_finished() {
            std::thread::yield_now();
        }
        control.cancel();
        let at_the_request = control.progress();
        assert_eq!(running.join().unwrap(), Err(Error::Cancelled));
        control.progress() - at_the_request
    })
}

#[test]
fn a_running_job_does_almost_nothing_more_once_it_is_cancelled() {
    // Each job is a single mode, so that cancellation must act inside a run, not between runs.
    let mode = |solver: Solver, l: u32, lag: f64, control: &Control| {
        let points = Points::new(6.0, [(lag, 6.0)])?;
        solver
            .control(control)
            .solve(&WithoutTail(ReggeWheeler::new(0, l)?), &points)
            .map(drop)
    };
    let shares = [
        work_after_cancelling(|control| mode(Solver::new(), 0, 2e4, control)),
        work_after_cancelling(|control| mode(Solver::new().strip(300.0), 300, 200.0, control)),
        work_after_cancelling(|control| {
            let solver = FluxSolver::new().method(FluxMethod::Time);
            solver.control(control).solve(&[(300.0, 2, 2)]).map(drop)
        }),
        work_after_cancelling(|control| {
            DirectPart::at_points(6.0, &[(10.0, 6.0); 50_000], control).map(drop)
        }),
    ];
    assert!(shares.iter().all(|&share| share < 0.02), "{shares:?}");
}

#[test]
fn a_job_that_is_cancelled_beforehand_does_not_start() {
    let control = Control::new();
    control.cancel();
    let result = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .control(&control)
        .solve(&Geodesic::circular(6.0).unwrap());
    assert_eq!(
        (result.err(), control.progress()),
        (Some(Error::Cancelled), 0.0)
    );
}

#[test]
fn progress_only_advances_or_names_a_new_stage() {
    let control = Control::new();
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .control(&control)
        .tolerance(1e-8);
    let mut seen = vec![control.stage()];
    std::thread::scope(|scope| {
        let running = scope.spawn(|| solver.solve(&Geodesic::circular(6.0).unwrap()).unwrap());
        while !running.is_finished() {
            seen.push(control.stage());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    });
    for (before, after) in seen.iter().zip(&seen[1..]) {
        assert!(
            before.name != after.name || before.progress <= after.progress,
            "{before:?}, then {after:?}"
        );
    }

    // The job reports several stages, and never returns to an earlier one.
    seen.dedup_by(|next, last| next.name == last.name);
    assert!(seen.len() > 2, "{seen:?}");
    for stage in &seen {
        let visits = seen.iter().filter(|other| other.name == stage.name);
        assert_eq!(visits.count(), 1, "{seen:?}");
    }
}

#[test]
fn a_tolerance_that_is_out_of_reach_fails_before_any_work() {
    let control = Control::new();
    let solver = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .control(&control)
        .tolerance(1e-12);
    let error = solver.solve(&Geodesic::circular(6.0).unwrap()).unwrap_err();
    assert!(
        error.to_string().contains("out of reach") && control.progress() == 0.0,
        "{error}"
    );
}
