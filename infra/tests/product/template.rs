//! The paths of `template.yaml` and of `cargo lambda watch`, held against the routers.

use std::collections::BTreeSet;

/// Each path as segments, with its function.
type Paths = Vec<(Vec<&'static str>, &'static str)>;

fn segments(path: &str) -> Vec<&str> {
    path.split('/').filter(|segment| !segment.is_empty()).collect()
}

fn is_variable(segment: &str) -> bool {
    segment.starts_with('{')
}

fn is_greedy(segment: &str) -> bool {
    segment.ends_with("+}") || segment.starts_with("{*")
}

fn template_paths() -> Paths {
    let mut paths = Paths::new();
    let mut function = "";
    for line in include_str!("../../../template.yaml").lines() {
        if let Some(name) = line.trim().strip_prefix("CodeUri: target/lambda/") {
            function = name.trim_end_matches('/');
        } else if let Some((before, path)) = line.split_once(" Path: \"") {
            assert!(before.contains("Method: any"), "{line}");
            paths.push((segments(path.strip_suffix("\"}").unwrap()), function));
        }
    }
    paths
}

fn watch_paths() -> Paths {
    let lines = include_str!("../../../Cargo.toml").lines().filter(|line| line.starts_with("\"/"));
    lines
        .map(|line| line.split('"').collect::<Vec<_>>())
        .map(|parts| (segments(parts[1]), parts[3]))
        .collect()
}

/// At each level a literal wins over a variable, and a variable over a greedy one. API Gateway is
/// not trusted to go back up a level when that leads nowhere.
fn reached(paths: &Paths, request: &[&str], goes_back: bool) -> Option<&'static str> {
    let Some((first, rest)) = request.split_first() else {
        return paths.iter().find(|(path, _)| path.is_empty()).map(|(_, function)| *function);
    };
    let below = |fits: &dyn Fn(&str) -> bool| -> Paths {
        let fitting =
            paths.iter().filter(|(path, _)| path.first().is_some_and(|segment| fits(segment)));
        fitting.map(|(path, function)| (path[1..].to_vec(), *function)).collect()
    };
    for level in [
        below(&|segment| segment == *first),
        below(&|segment| is_variable(segment) && !is_greedy(segment)),
    ] {
        let found = reached(&level, rest, goes_back);
        if found.is_some() || (!level.is_empty() && !goes_back) {
            return found;
        }
    }
    below(&is_greedy).first().map(|(_, function)| *function)
}

#[test]
fn every_route_reaches_its_own_function() {
    for (paths, goes_back) in [(template_paths(), false), (watch_paths(), true)] {
        for (function, routes) in duebook::functions() {
            for (method, path) in routes.paths {
                let request: Vec<&str> = segments(path)
                    .into_iter()
                    .map(|segment| if is_variable(segment) { "0123" } else { segment })
                    .collect();
                assert_eq!(reached(&paths, &request, goes_back), Some(function), "{method} {path}");
            }
        }
    }
}

#[test]
fn the_templates_paths_keep_api_gateways_rules() {
    let paths = template_paths();
    let all: BTreeSet<&[&str]> = paths.iter().map(|(path, _)| path.as_slice()).collect();
    assert_eq!(all.len(), paths.len(), "a path belongs to one function");
    for path in &all {
        assert!(![["ping"], ["sping"]].iter().any(|reserved| path == reserved));
        for (level, segment) in path.iter().enumerate() {
            assert!(
                all.contains(&path[..level]),
                "{path:?}: each parent needs a route, or it answers 403"
            );
            assert_eq!(
                segment.contains(['{', '}']),
                is_variable(segment) && segment.ends_with('}'),
                "{path:?}: a variable is a whole segment"
            );
            assert!(
                !is_greedy(segment) || level + 1 == path.len(),
                "{path:?}: a greedy variable comes last"
            );
            let siblings =
                all.iter().filter(|other| other.len() > level && other[..level] == path[..level]);
            let variables: BTreeSet<&str> =
                siblings.map(|other| other[level]).filter(|segment| is_variable(segment)).collect();
            assert!(variables.len() <= 1, "{path:?}: one variable to a level, not {variables:?}");
        }
    }
}
