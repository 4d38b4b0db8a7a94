//! The library's engine, directly and behind its channel.

use bifil::{Engine, ErrorKind, Message, Monitor};

use crate::harness::{State, built, eventually, rows};

fn open(state: &State) -> Engine {
    Engine::open(&state.folder, &Monitor::new()).unwrap()
}

fn parse(row: &str) -> (Vec<f64>, f64) {
    let mut point: Vec<f64> = row.split_whitespace().map(|x| x.parse().unwrap()).collect();
    let value = point.pop().unwrap();
    (point, value)
}

#[test]
fn a_refused_point_changes_nothing() {
    let state = State::new();
    let mut engine = open(&state);
    for point in [&[][..], &[0.0; 13], &[f64::NAN; 3]] {
        assert_eq!(engine.push(point, 0.0).unwrap_err().kind(), ErrorKind::Input);
    }
    assert_eq!((engine.dimension(), engine.last_value()), (None, None));
    engine.push(&[0.0, 0.0], 1.0).unwrap();
    let refused: [(&[f64], f64); 4] =
        [(&[1.0], 2.0), (&[1.0, 1e151], 2.0), (&[1.0, 1.0], 0.5), (&[1.0, 1.0], f64::INFINITY)];
    for (point, value) in refused {
        assert_eq!(engine.push(point, value).unwrap_err().kind(), ErrorKind::Input);
    }
    engine.push(&[2.0, 0.0], 1.0).unwrap();
    engine.close().unwrap();
    assert_eq!(state.export(), "0 ; 0 1\n1 ; 0 1\n0 1 ; 1 1\n");
}

#[test]
fn pushing_many_keeps_the_points_before_a_refusal() {
    let (state, monitor) = (State::new(), Monitor::new());
    let mut engine = open(&state);
    let error = engine.push_many(1, &[0.0, 1.0, 2.0], &[0.0, 5.0, 4.0], &monitor).unwrap_err();
    assert!(error.to_string().starts_with("row 2: the value 4 is below"), "{error}");
    assert!(engine.push_many(1, &[3.0, 4.0], &[6.0], &monitor).is_err());
    monitor.cancel();
    let error = engine.push_many(1, &[3.0], &[6.0], &monitor).unwrap_err();
    assert_eq!((error.kind(), engine.points()), (ErrorKind::Cancelled, 2));
    drop(engine);
    assert_eq!(state.count("synced_points"), 2);
}

#[test]
fn points_are_synced_when_the_caller_goes_quiet() {
    let state = State::new();
    let mut engine = open(&state);
    engine.push(&[1.0, 2.0], 3.0).unwrap();
    eventually("a sync", || state.count("synced_points") == 1);
}

#[test]
fn one_process_cannot_open_a_state_twice() {
    let state = State::new();
    let engine = open(&state);
    let error = Engine::open(&state.folder, &Monitor::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Locked);
    assert_eq!(state.status()["writer_pid"], std::process::id());
    drop(engine);
    assert_eq!(open(&state).points(), 0);
}

#[test]
fn of_writers_that_create_a_state_at_once_exactly_one_wins() {
    for _ in 0..10 {
        let state = State::new();
        let results = std::thread::scope(|scope| {
            let opening =
                [(); 4].map(|()| scope.spawn(|| Engine::open(&state.folder, &Monitor::new())));
            opening.map(|thread| thread.join().unwrap())
        });
        let errors: Vec<_> = results.iter().filter_map(|result| result.as_ref().err()).collect();
        assert_eq!(errors.len(), 3);
        assert!(errors.iter().all(|error| error.kind() == ErrorKind::Locked), "{errors:?}");
    }
}

#[test]
fn the_channel_carries_points_and_requests_in_order() {
    let (state, rows) = (State::new(), rows(300, 3));
    let (sender, thread) = open(&state).spawn(4).unwrap();
    let requests = [(Message::Sync, "synced_points"), (Message::Checkpoint, "checkpoint_points")];
    for ((request, field), end) in requests.into_iter().zip([150, 300]) {
        for (point, value) in rows[end - 150..end].iter().map(|row| parse(row)) {
            sender.send(Message::Point(point, value)).unwrap();
        }
        sender.send(request).unwrap();
        assert_eq!(thread.receipts().recv(), Ok(end as u64));
        assert_eq!(state.count(field), end);
    }
    drop(sender);
    assert_eq!(thread.join().unwrap(), 300);
    assert!(state.export() == built(&rows));
}

#[test]
fn a_refused_point_ends_the_channel_and_leaves_nobody_waiting() {
    let state = State::new();
    let (sender, thread) = open(&state).spawn(8).unwrap();
    for message in [Message::Point(vec![0.0], 1.0), Message::Point(vec![1.0], 0.0), Message::Sync] {
        let _ = sender.send(message);
    }
    assert!(thread.receipts().recv().is_err() && sender.send(Message::Sync).is_err());
    assert!(thread.join().unwrap_err().to_string().starts_with("point 1: "));
    assert_eq!(state.count("checkpoint_points"), 1);
}
