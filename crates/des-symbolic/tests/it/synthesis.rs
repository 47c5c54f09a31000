//! Guards against the naive monolithic supervisor.

use des_symbolic::Options;
use des_testkit::naive;

use crate::{controller, random_models};

#[test]
fn guards_give_the_monolithic_supervisor() {
    for (name, model) in random_models(600) {
        let controller = controller(&model, &Options::default());
        assert_eq!(naive::check(&model, controller.as_ref()), Ok(()), "{name}");
    }
}
