//! The sizes that the paper reports.

use crate::support::stdout;

#[test]
fn random_values_give_the_papers_ratios() {
    for (shape, ratio) in [("square", 3.3), ("cube", 4.7)] {
        let points = stdout(&["sample", shape, "8000", "--function", "random"], "");
        let stats: serde_json::Value =
            serde_json::from_str(&stdout(&["stats", "--json"], points)).unwrap();
        assert!((stats["ratio"].as_f64().unwrap() - ratio).abs() < 0.1, "{shape}: {stats}");
        assert_eq!(stats["simplices"][0], 8000);
    }
}
